# Rule 11.8(a) to (d). MM1 makes markets in XYZ, a Circuit Breaker Security, and in ABC, which is
# not one. Each scenario starts before the open, so that the record of lapses starts clean.
version: 1
start: 09:00
setup:
  - quote: ARCA XYZ 50.00 x 50.00
scenarios:
  - name: a maker that quotes all day is in compliance all day, however close it quotes
    rules: [11.8(a)(1), 11.8(d)(1), 11.8(d)(2)(F)]
    steps:
      - &quotes
        MM1 enters:
          - BID buy 100 XYZ at 49.99
          - ASK sell 100 XYZ at 50.01
      - clock: 15:59:59
      - expect maker: {mpid: MMKR, symbol: XYZ, compliance: 100%, seconds_owed: 23399, lapses: []}

  - name: an execution or a cancel opens a lapse until the quote is renewed
    rules: [11.8(d)(1), 11.8(d)(2)(A), 11.8(d)(2)(B)]
    steps:
      - *quotes
      - clock: 10:00
      - order: {side: sell, quantity: 1, symbol: XYZ, price: 49.99, iso: yes}
      - MM1 expects: BID partial_fill 1 at 49.99
      - advance: 10
      - MM1 enters: BID2 buy 100 XYZ at 49.98
      - MM1 sends: C1 cancels ASK
      - MM1 expects: C1 cancelled
      - advance: 20
      - MM1 enters: ASK2 sell 100 XYZ at 50.02
      - expect maker:
          mpid: MMKR
          symbol: XYZ
          seconds_owed: 1830
          seconds_met: 1800
          lapses:
            - {side: bid, start: 10:00:00, seconds: 10, cause: bid executed}
            - {side: offer, start: 10:00:10, seconds: 20, cause: offer cancelled}

  - name: a hidden order, an odd lot or a stub quote is accepted, and does not count
    rules: [11.8(d)(1)]
    cases:
      - term
      - DisplayIndicator=I, OrderQty=99, Price=0.01
    steps:
      - MM1 enters:
          - BID buy 100 XYZ at 49.99 | $term
          - ASK sell 100 XYZ at 50.01
      - clock: 09:31
      - expect maker: {mpid: MMKR, symbol: XYZ, seconds_met: 0, lapses: [{side: bid, end: null}]}

  - name: a quote counts at the Designated Percentage, and not a tick beyond
    rules: [11.8(d)(2)(A), 11.8(d)(2)(B), 11.8(d)(2)(D)]
    cases:
      - at                 | symbol | percent | bid   | low   | ask   | high
      - 09:45:00, 15:34:59 | XYZ    | 8%      | 46.00 | 45.99 | 54.00 | 54.01
      - 09:44:59, 15:35:00 | XYZ    | 20%     | 40.00 | 39.99 | 60.00 | 60.01
      - 10:00:00           | ABC    | 30%     | 35.00 | 34.99 | 65.00 | 65.01
    steps:
      - quote: ARCA $symbol 50.00 x 50.00
      - clock: $at
      - MM1 enters:
          - B1 buy 100 $symbol at $low
          - S1 sell 100 $symbol at $high
      - expect maker: {mpid: MMKR, symbol: $symbol, lapses: [{end: null}, {end: null}]}
      - MM1 enters:
          - B2 buy 100 $symbol at $bid
          - S2 sell 100 $symbol at $ask
      - expect maker:
          mpid: MMKR
          symbol: $symbol
          designated_percentage: $percent
          lapses: [{end: $at}, {end: $at}]

  - name: a bid may rest until it is past the Defined Limit
    rules: [11.8(d)(2)(A), 11.8(d)(2)(E)]
    cases:
      - at       | symbol | percent | bid
      - 10:00:00 | XYZ    | 9.5%    | 90.50
      - 09:31:00 | XYZ    | 21.5%   | 78.50
      - 10:00:00 | ABC    | 31.5%   | 68.50
    steps:
      - quote: ARCA $symbol $bid x 101.00
      - MM1 enters:
          - BID buy 100 $symbol at $bid
          - ASK sell 100 $symbol at 101.00
      - clock: $at
      - quote: ARCA $symbol 100.00 x 101.00
      - expect maker: {mpid: MMKR, symbol: $symbol, defined_limit: $percent, lapses: []}
      - quote: ARCA $symbol 100.01 x 101.00
      - expect maker:
          mpid: MMKR
          symbol: $symbol
          lapses: [{side: bid, cause: ...Defined Limit...}]

  - name: so may an offer
    rules: [11.8(d)(2)(B), 11.8(d)(2)(E)]
    steps:
      - quote: ARCA XYZ 99.00 x 109.50
      - MM1 enters:
          - BID buy 100 XYZ at 99.00
          - ASK sell 100 XYZ at 109.50
      - clock: 10:00
      - quote: ARCA XYZ 99.00 x 100.00
      - expect maker: {mpid: MMKR, symbol: XYZ, lapses: []}
      - quote: ARCA XYZ 99.00 x 99.99
      - expect maker: {mpid: MMKR, symbol: XYZ, lapses: [{side: offer, cause: ...Defined Limit...}]}

  - name: only Protected Quotations make the NBBO that a quote is measured from
    rules: [11.8(d)(2)(C)]
    steps:
      - quote: ARCA XYZ 50.00 x 60.00
      - MM1 enters:
          - BID buy 100 XYZ at 46.00
          - ASK sell 100 XYZ at 60.00
      - clock: 10:00
      - quote: {venue: INET, symbol: XYZ, bids: [99 at 55.00]}
      - quote: DRK1 XYZ 55.00 x -
      - venue: {venue: NYSE, accessible: no}
      - quote: NYSE XYZ 55.00 x -
      - expect maker: {mpid: MMKR, symbol: XYZ, lapses: []}
      - venue: {venue: NYSE, accessible: yes}
      - expect maker: {mpid: MMKR, symbol: XYZ, lapses: [{side: bid}]}

  - name: with no NBBO a quote is measured from the last sale
    rules: [11.8(d)(2)(A), 11.8(d)(2)(B)]
    steps:
      - tape: ABC 10.00
      - MM1 enters:
          - BID buy 100 ABC at 7.00
          - ASK sell 100 ABC at 13.01
      - clock: 09:31
      - expect maker: {mpid: MMKR, symbol: ABC, lapses: [{side: offer, seconds: 60}]}

  - name: a price must be on the tick
    rules: [11.8(d)(2)(G)]
    cases:
      - price           | report
      - 1.01, 0.9999    | new
      - 1.0001, 0.99995 | rejected
    steps:
      - MM1 sends: B1 buy 100 PENY at $price
      - MM1 expects: B1 $report

  - name: a maker's quotes count from any of its traders, and nobody else's do
    rules: [11.8(b)]
    ports:
      TRADER1: {member: SECOND, mpids: [SCND]}
      TRADER2: {member: SECOND, mpids: [SCND]}
    steps:
      - register: SCND XYZ
      - TRADER1 enters: BID buy 100 XYZ at 49.99
      - TRADER2 enters: ASK sell 100 XYZ at 50.01
      - clock: 10:00
      - expect maker: {mpid: SCND, symbol: XYZ, compliance: 100%}
      - expect maker: {mpid: MMKR, symbol: XYZ, compliance: 0%}

  - name: a revoked registration ends the obligation and the right to be quoted for
    rules: [11.8(c)]
    steps:
      - clock: 09:40
      - http: DELETE /api/market-makers/MMKR/symbols/XYZ
      - clock: 10:00
      - expect maker: {mpid: MMKR, symbol: XYZ, registered: false, seconds_owed: 600}
      - auto quotes: MMKR XYZ
        refused: ...regist...
