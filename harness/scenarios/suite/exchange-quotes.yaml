# Rule 11.8(e): quotes that the Exchange enters for a market maker. In ABC the Designated
# Percentage is 30% and the Defined Limit 31.5%.
version: 1
rules: [11.8(e)]
start: 08:59:59
setup:
  - quote: ARCA ABC 10.00 x 11.00
  - auto quotes: MMKR ABC
  - clock: 09:29:59
  - MM1 expects nothing
  - clock: 09:30:00
  - MM1 expects:
      - AQ... new | Side=buy | OrderQty=100 | Price=7.00 | ClOrdID=save $bid
      - AQ... new | Side=sell | OrderQty=100 | Price=14.30 | ClOrdID=save $offer
scenarios:
  - name: the quotes stand from the open to the close
    steps:
      - clock: 15:59:59
      - MM1 expects nothing
      - expect book: {symbol: ABC, bids: [100 at 7.00], asks: [100 at 14.30]}
      - expect maker: {mpid: MMKR, symbol: ABC, compliance: 100%}
      - clock: 16:00:00
      - MM1 expects:
          - $bid cancelled
          - $offer cancelled

  - name: a request at 09:00 is too late
    setup: []
    steps:
      - clock: 09:00:00
      - auto quotes: MMKR ABC
        refused: ...09:00...

  - name: a quote that reaches the Defined Limit is entered again
    steps:
      # 7.00 is 31.44% below 10.21, and 31.51% below 10.22.
      - quote: ARCA ABC 10.21 x 11.00
      - MM1 expects nothing
      - quote: ARCA ABC 10.22 x 11.00
      - MM1 expects:
          - $bid cancelled | Text=A:...Defined Limit...
          - AQ... new | Side=buy | Price=7.16

  - name: so is one that drifts four points toward the NBBO
    steps:
      # 7.00 is 26.004% below 9.46, and 25.93% below 9.45.
      - quote: ARCA ABC 9.46 x 11.00
      - MM1 expects nothing
      - quote: ARCA ABC 9.45 x 11.00
      - MM1 expects:
          - $bid cancelled | Text=A:...
          - AQ... new | Side=buy | Price=6.62

  - name: so is one that is executed
    steps:
      - FIRM1 enters: S1 sell 100 ABC at 7.00 | ExecInst=f
      - FIRM1 expects: S1 fill 100 at 7.00
      - MM1 expects:
          - $bid fill 100 at 7.00
          - AQ... new | Side=buy | OrderQty=100 | Price=7.00 | ClOrdID=not $bid

  - name: so are both after a halt
    steps:
      - halt: ABC
      - MM1 expects:
          - $bid cancelled | Text=H:...
          - $offer cancelled | Text=H:...
      - MM1 expects nothing
      - resume: ABC
      - MM1 expects:
          - AQ... new | Side=buy | Price=7.00
          - AQ... new | Side=sell | Price=14.30

  - name: a quote that the maker cancels stays cancelled, and the obligation is the maker's
    steps:
      - MM1 sends: C1 cancels $bid
      - MM1 expects: C1 cancelled | OrigClOrdID=$bid
      - advance: 60
      - expect maker: {mpid: MMKR, symbol: ABC, lapses: [{cause: bid cancelled, seconds: 60}]}

  - name: with no NBBO they come from the last sale, and they narrow at 09:45
    setup: []
    steps:
      - tape: XYZ 60.00
      - auto quotes: MMKR XYZ
      - clock: 09:30
      - MM1 expects:
          - AQ... new | Side=buy | Price=48.00
          - AQ... new | Side=sell | Price=72.00
      - clock: 09:45
      - MM1 expects:
          - AQ... cancelled | Side=buy
          - AQ... cancelled | Side=sell
          - AQ... new | Side=buy | Price=55.20
          - AQ... new | Side=sell | Price=64.80
