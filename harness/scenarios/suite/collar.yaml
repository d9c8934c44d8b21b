# Market orders stop at the greater of $0.50 and 5% from the NBBO that they arrived to.
version: 1
rules: [11.9(a)(2)]
scenarios:
  - name: the example in SR-BATS-2009-001
    setup: &example
      - quote: ARCA ABC 8.00 x 8.05
      - FIRM2 enters:
          - S1 sell 100 ABC at 8.05
          - S2 sell 100 ABC at 8.15
          - S3 sell 100 ABC at 8.20
          - S4 sell 1000 ABC at 8.60
    steps:
      - FIRM1 enters: M1 buy 1000 ABC
      - FIRM1 expects:
          - M1 partial_fill 100 at 8.05 | ContraBroker=BATS | LeavesQty=900
          - M1 partial_fill 100 at 8.05 | ContraBroker=ARCA | LeavesQty=800
          - M1 partial_fill 100 at 8.15 | ContraBroker=BATS | LeavesQty=700
          - M1 partial_fill 100 at 8.20 | ContraBroker=BATS | LeavesQty=600
          - M1 cancelled | CumQty=400 | LeavesQty=0 | AvgPx=8.1125 | Text=N:...600...8.55...
      - FIRM2 expects:
          - S1 fill 100 at 8.05
          - S2 fill 100 at 8.15
          - S3 fill 100 at 8.20
      - expect routes: [900 at 8.05 to ARCA filled 100]
      - expect book: {symbol: ABC, bids: [], asks: [1000 at 8.60], last_sale: 8.20}

  - name: the same order as a 9.00 limit fills in full
    setup: *example
    steps:
      - FIRM1 enters: L1 buy 1000 ABC at 9.00
      - FIRM1 expects:
          - L1 partial_fill 100 at 8.05 | ContraBroker=BATS
          - L1 partial_fill 100 at 8.05 | ContraBroker=ARCA
          - L1 partial_fill 100 at 8.15
          - L1 partial_fill 100 at 8.20
          - L1 fill 600 at 8.60 | CumQty=1000 | LeavesQty=0
      - FIRM2 discards
      - expect book: {symbol: ABC, asks: [400 at 8.60]}

  - name: a fill at the collar is allowed, and one tick past it is not
    cases:
      - side | other | quote | last  | past
      - buy  | sell  | 8.05  | 8.55  | 8.56
      - buy  | sell  | 10.00 | 10.50 | 10.51
      - buy  | sell  | 33.33 | 34.99 | 35.00
      - sell | buy   | 8.00  | 7.50  | 7.49
      - sell | buy   | 33.33 | 31.67 | 31.66
    steps:
      - FIRM2 enters:
          - R1 $other 100 ABC at $quote
          - R2 $other 100 ABC at $last
          - R3 $other 100 ABC at $past
      - FIRM1 enters: M1 $side 300 ABC
      - FIRM1 expects:
          - M1 partial_fill 100 at $quote
          - M1 partial_fill 100 at $last
          - M1 cancelled | CumQty=200 | Text=N:...
      - FIRM2 expects:
          - R1 fill 100 at $quote
          - R2 fill 100 at $last

  - name: no routing option sends shares past the collar
    cases:
      - option        | sent
      - RNC, RND, RN2 | 300
      - RNT           | 100
    steps:
      - quote: ARCA ABC - x 8.05
      - quote: INET ABC - x 8.56
      - FIRM1 enters: M1 buy 300 ABC | RoutingInst=$option
      - FIRM1 expects:
          - M1 partial_fill 100 at 8.05 | ContraBroker=ARCA
          - M1 cancelled | CumQty=100 | Text=N:...
      - expect routes: [$sent at 8.05 to ARCA filled 100]

  - name: the collar stays where it was when the NBBO moves
    steps:
      - venue: {venue: ARCA, delay_ms: 1000}
      - quote: ARCA ABC - x 8.05
      - FIRM1 enters: M1 buy 100 ABC
      - quote: ARCA ABC - x 8.60
      - advance: 1
      - FIRM1 expects: M1 cancelled | CumQty=0 | Text=N:...8.55...

  - name: a BATS Only market order never trades through a Protected Quotation
    steps:
      - order: sell 100 ABC at 8.05
      - order: sell 100 ABC at 8.07
      - quote: ARCA ABC - x 8.06
      - FIRM1 enters: M1 buy 200 ABC | RoutingInst=B
      - FIRM1 expects:
          - M1 partial_fill 100 at 8.05
          - M1 cancelled | CumQty=100
      - expect routes: []

  - name: with nothing on the far side a market order is cancelled
    steps:
      - FIRM1 enters: M1 buy 100 ABC
      - FIRM1 expects: M1 cancelled | CumQty=0 | Text=N:...
