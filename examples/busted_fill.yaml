# roost verify examples/busted_fill.yaml
version: 1
name: a fill 10% or more above the last sale is busted
cases:
  - last | price
  - 8.00 | 8.80, 9.00
steps:
  - tape: ABC $last
  - order: sell 100 ABC at $price
  - FIRM1 enters: B1 buy 100 ABC at $price
  - FIRM1 expects: B1 fill 100 at $price | ExecID=save $fill
  - FIRM1 holds: {ABC: 100}

  - review: $fill
  - FIRM1 expects: B1 busted 100 at $price | ExecRefID=$fill | Text=...clearly erroneous...
  - FIRM1 holds: {ABC: 0}
  - expect book: {symbol: ABC, last_sale: $last}
