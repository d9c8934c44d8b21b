# Rule 11.17(c): how far from its Reference Price a trade must be to be clearly erroneous.
version: 1
scenarios:
  - name: a trade at the guideline is busted, and one a tick inside it stands
    rules: [11.17(c)(1)]
    start: $at
    cases:
      - at                 | symbol | last  | side | other | inside | erroneous
      - 09:30:00, 15:59:59 | ABC    | 25.00 | buy  | sell  | 27.49  | 27.50
      - 10:00:00           | ABC    | 25.00 | sell | buy   | 22.51  | 22.50
      - 10:00:00           | ABC    | 25.01 | buy  | sell  | 26.26  | 26.27
      - 10:00:00           | ABC    | 50.00 | buy  | sell  | 52.49  | 52.50
      - 10:00:00           | ABC    | 50.01 | buy  | sell  | 51.51  | 51.52
      - 10:00:00           | ZTEST  | 100   | sell | buy   | 97.01  | 97.00
      - 09:29:59, 16:00:00 | ABC    | 25.00 | buy  | sell  | 29.99  | 30.00
      - 09:29:59, 16:00:00 | ABC    | 50.00 | sell | buy   | 45.01  | 45.00
      - 09:29:59, 16:00:00 | ZTEST  | 100   | buy  | sell  | 105.99 | 106.00
      - 10:00:00, 16:00:00 | LEV2   | 40.00 | buy  | sell  | 43.99  | 44.00
    steps:
      - tape: $symbol $last
      - FIRM1 enters: O1 $side 100 $symbol at $inside | TimeInForce=gtx
      - order: {side: $other, quantity: 100, symbol: $symbol, price: $inside, time_in_force: ioc}
      - FIRM1 expects: O1 fill 100 at $inside | ExecID=save $stands
      - review: $stands
      - FIRM1 expects nothing
      - tape: $symbol $last
      - FIRM1 enters: O2 $side 100 $symbol at $erroneous | TimeInForce=gtx
      - order: {side: $other, quantity: 100, symbol: $symbol, price: $erroneous, time_in_force: ioc}
      - FIRM1 expects: O2 fill 100 at $erroneous | ExecID=save $falls
      - review: $falls
        answer: {findings: [{reference: $last, paragraph: 11.17(c)(1)}]}
      - FIRM1 expects: O2 busted 100 at $erroneous | ExecRefID=$falls

  - name: a seller cannot complain of a high price
    rules: [11.17(c)(1)]
    steps:
      - tape: ABC 8.00
      - order: buy 100 ABC at 9.00
      - FIRM1 enters: S1 sell 100 ABC at 9.00
      - FIRM1 expects: S1 fill 100 at 9.00 | ExecID=save $fill
      - review: $fill
        answer: {findings: [{erroneous: false}]}

  - name: fills of one order are measured from the sale before the first
    rules: [11.17(c)(1)]
    steps:
      - tape: ABC 8.00
      - order: sell 100 ABC at 8.50
      - order: sell 100 ABC at 8.80
      - FIRM1 enters: B1 buy 200 ABC at 8.80
      - FIRM1 expects:
          - B1 partial_fill 100 at 8.50 | ExecID=save $first
          - B1 fill 100 at 8.80 | ExecID=save $second
      - review: $first $second
      - FIRM1 expects: B1 busted 100 at 8.80 | CumQty=100 | AvgPx=8.50

  - name: five securities in five minutes take 10%, in place of their own 3%
    rules: [11.17(c)(1)]
    setup: &five_stocks
      - for symbol in T01 T02 T03 T04:
          - tape: $symbol 100.00
          - order: sell 100 $symbol at 109.99
          - FIRM1 enters: $symbol buy 100 $symbol at 109.99
          - FIRM1 expects: $symbol fill 100 at 109.99 | ExecID=save $in_${symbol}
      - advance: 300
      - tape: T05 100.00
      - order: sell 100 T05 at 110.00
      - FIRM1 enters: T05 buy 100 T05 at 110.00
      - FIRM1 expects: T05 fill 100 at 110.00 | ExecID=save $in_T05
    steps:
      - review: $in_T01 $in_T02 $in_T03 $in_T04 $in_T05
      - FIRM1 expects: T05 busted 100 at 110.00

  - name: four securities keep their own guideline
    rules: [11.17(c)(1)]
    setup: *five_stocks
    steps:
      - review: $in_T01 $in_T02 $in_T03 $in_T04
      - for symbol in T01 T02 T03 T04:
          - FIRM1 expects: $symbol busted 100 at 109.99

  - name: in twenty securities every trade 30% away is busted, filed or not, with no appeal
    rules: [11.17(c)(1)(A), 11.17(c)(2), 11.17(e)(2)]
    steps:
      - for n in 01 02 03 04 05 06 07 08 09 10 11 12 13 14 15 16 17 18 19 20:
          - tape: T$n 20.00
      - advance: 60
      # The official's Reference Price is the one at 10:00:30, and not this later sale.
      - tape: T01 15.00
      - for n in 01 02 03 04 05 06 07 08 09 10 11 12 13 14 15 16 17 18 19 20:
          - order: buy 100 T$n at 14.01
          - FIRM1 enters: S$n sell 100 T$n at 14.01
          - FIRM1 expects: S$n fill 100 at 14.01 | ExecID=save $e${n}
      - advance: 600
      - order: buy 100 T01 at 14.00
      - FIRM2 enters: UNFILED sell 100 T01 at 14.00
      - FIRM2 expects: UNFILED fill 100 at 14.00
      - review:
          exec_ids: [$e01, $e02, $e03, $e04, $e05, $e06, $e07, $e08, $e09, $e10,
                     $e11, $e12, $e13, $e14, $e15, $e16, $e17, $e18, $e19, $e20]
          period: [10:01:00, 10:11:00]
          reference_time: 10:00:30
        answer: {id: save $review, final: true}
      - FIRM2 expects: UNFILED busted 100 at 14.00 | Text=...30%...11.17(c)(2)...
      - appeal: $review
        refused: ...final...

  - name: an official may name another Reference Price
    rules: [11.17(c)(1)(C)]
    setup: &a_fair_trade
      - tape: ABC 8.80
      - order: sell 100 ABC at 8.80
      - FIRM1 enters: B1 buy 100 ABC at 8.80
      - FIRM1 expects: B1 fill 100 at 8.80 | ExecID=save $fill
    steps:
      - review: {exec_ids: $fill, reference_price: 8.00}
      - FIRM1 expects: B1 busted 100 at 8.80 | Text=...8.00...

  - name: additional factors may decide
    rules: [11.17(c)(3)]
    setup: *a_fair_trade
    steps:
      - review: {exec_ids: $fill, factors: an unadjusted stock split, erroneous: yes}
      - FIRM1 expects: B1 busted 100 at 8.80 | Text=...stock split...

  - name: additional factors have no place in a multi-stock event
    rules: [11.17(c)(3)]
    setup: *five_stocks
    steps:
      - review:
          exec_ids: [$in_T01, $in_T02, $in_T03, $in_T04, $in_T05]
          factors: news
          erroneous: yes
        refused: ...factors...

  - name: after a rise, only trades above the trigger price are reviewed
    rules: [11.17(c)(1)(B), 11.17(c)(4)]
    steps:
      # The guideline at 55.00 is 3%, which is 56.65. The last trade is further, the other way.
      - for price in 55.00 56.64 56.65 50.00:
          - order: sell 100 XYZ at $price
          - FIRM1 enters: AT$price buy 100 XYZ at $price
          - FIRM1 expects: AT$price fill 100 at $price
      - pause: XYZ 55.00 up
      - FIRM1 expects: AT56.65 busted 100 at 56.65 | Text=...55.00...11.17(c)(4)...
