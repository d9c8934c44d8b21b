version: 1
name: a stock falls 10%, is paused, has its worst trades busted, and reopens
rules: [11.17(c)(1)(B), 11.17(c)(4), 11.18(d), 11.18(e)]
steps:
  - policy: {emulate_primary: yes, primary_delay_seconds: 30}
  - FIRM1 enters:
      - B1 buy 100 XYZ at 50.00
      - B2 buy 200 XYZ at 45.00
      - B3 buy 300 XYZ at 42.76
      - B4 buy 400 XYZ at 42.75
      - B5 buy 500 XYZ at 40.00
      - B6 buy 600 XYZ at 30.00
  - FIRM2 enters: S1 sell 100 XYZ at 50.00
  - FIRM2 expects: S1 fill 100 at 50.00
  - FIRM1 expects: B1 fill 100 at 50.00

  # Four minutes on, a sale 10% lower triggers the primary market's pause.
  - advance: 240
  - FIRM2 enters: S2 sell 200 XYZ at 45.00
  - FIRM2 expects: S2 fill 200 at 45.00
  - FIRM1 expects: B2 fill 200 at 45.00

  # Its message takes 30 seconds, and trading goes on.
  - advance: 29
  - FIRM2 enters: S3 sell 1200 XYZ at 40.00
  - FIRM2 expects:
      - S3 partial_fill 300 at 42.76
      - S3 partial_fill 400 at 42.75 | ExecID=save $sold_low
      - S3 fill 500 at 40.00 | ExecID=save $sold_lower
  - FIRM1 expects:
      - B3 fill 300 at 42.76
      - B4 fill 400 at 42.75 | ExecID=save $bought_low
      - B5 fill 500 at 40.00 | ExecID=save $bought_lower
  - FIRM1 holds: {XYZ: 1500}

  # The guideline at a trigger price of 45.00 is 5%. So 42.75 is busted, and 42.76 stands.
  - advance: 1
  - FIRM1 expects:
      - B6 cancelled | Text=H:... | TransactTime=10:04:30
      - B4 busted 400 at 42.75 | ExecRefID=$bought_low
      - B5 busted 500 at 40.00 | ExecRefID=$bought_lower
  - FIRM2 expects:
      - S3 busted 400 at 42.75 | ExecRefID=$sold_low | CumQty=800
      - S3 busted 500 at 40.00 | ExecRefID=$sold_lower | CumQty=300
  - expect book: {symbol: XYZ, status: paused, bids: [], last_sale: 42.76}

  # Each member's own reports add up to the position that the exchange holds for it.
  - FIRM1 holds: {XYZ: 600}
  - FIRM2 holds: {XYZ: -600}
  - http: GET /api/positions
    answer:
      - {port: FIRM1, symbol: XYZ, position: 600}
      - {port: FIRM2, symbol: XYZ, position: -600}

  # The primary market resumes five minutes after the trigger.
  - clock: 10:08:59
  - FIRM1 sends: B7 buy 100 XYZ at 46.00
  - FIRM1 expects: B7 rejected | Text=H:...
  - clock: 10:09:00
  - FIRM1 enters: B8 buy 100 XYZ at 46.00
  - FIRM2 enters: S4 sell 100 XYZ at 46.00
  - FIRM2 expects: S4 fill 100 at 46.00
  - FIRM1 expects: B8 fill 100 at 46.00
