# Rule 11.18. The index starts from a close of 10,868.12. Its monthly average of 10,677.52 puts
# the levels 1,050, 2,150 and 3,200 points lower: at 9,818.12, 8,718.12 and 7,668.12.
version: 1
scenarios:
  - name: Level 1 before 14:00 halts trading for an hour
    rules: [11.18(a)(1), 11.18(e), 11.18.03]
    cases:
      - at       | reading | still    | until
      - 10:00:00 | 9818.12 | 10:59:59 | 11:00:00
      - 13:59:59 | 8718.13 | 14:59:58 | 14:59:59
    steps: &timed_halt
      - clock: $at
      - FIRM1 enters: B1 buy 100 ABC at 8.00
      - index: $reading
      - FIRM1 expects: B1 cancelled | Text=H:...$until...
      - clock: $still
      - FIRM1 sends: B2 buy 100 ABC at 8.00
      - FIRM1 expects: B2 rejected | Text=H:...
      - clock: $until
      - expect book: {symbol: ABC, status: open, bids: []}
      - FIRM1 enters: B3 buy 100 ABC at 8.00

  - name: Level 1 from 14:00 halts it for 30 minutes
    rules: [11.18(a)(2)]
    cases:
      - at       | reading | still    | until
      - 14:00:00 | 9818.12 | 14:29:59 | 14:30:00
      - 14:29:59 | 9818.12 | 14:59:58 | 14:59:59
    steps: *timed_halt

  - name: Level 1 from 14:30 halts nothing, and Level 2 then ends the day
    rules: [11.18(a)]
    start: 14:30:00
    steps:
      - FIRM1 enters: B1 buy 100 ABC at 8.00
      - index: 9818.12
      - FIRM1 enters: B2 buy 100 ABC at 8.00
      - index: 8718.12
      - FIRM1 expects:
          - B1 cancelled | Text=H:...
          - B2 cancelled | Text=H:...
      - clock: 15:59:59
      - expect book: {symbol: ABC, status: halted}

  - name: Level 2 before 13:00 halts it for two hours
    rules: [11.18(b)(1)]
    cases:
      - at       | reading          | still    | until
      - 12:59:59 | 8718.12, 7668.13 | 14:59:58 | 14:59:59
    steps: *timed_halt

  - name: Level 2 from 13:00 halts it for an hour
    rules: [11.18(b)(2)]
    cases:
      - at       | reading | still    | until
      - 13:00:00 | 8718.12 | 13:59:59 | 14:00:00
      - 13:59:59 | 8718.12 | 14:59:58 | 14:59:59
    steps: *timed_halt

  - name: Level 2 from 14:00 ends the day
    rules: [11.18(b)(3)]
    cases:
      - at       | reading
      - 14:00:00 | 8718.12
    steps: &day_ended
      - clock: $at
      - FIRM1 enters: B1 buy 100 ABC at 8.00
      - index: $reading
      - FIRM1 expects: B1 cancelled | Text=H:...
      - clock: 16:59:59
      - FIRM1 sends: B2 buy 100 ABC at 8.00 | TimeInForce=gtx
      - FIRM1 expects: B2 rejected | Text=H:...

  - name: Level 3 ends the day at any hour
    rules: [11.18(c)]
    cases:
      - at                 | reading
      - 10:00:00, 15:00:00 | 7668.12
    steps: *day_ended

  - name: one reading at the level is enough, and a level acts once
    rules: [11.18.02]
    steps:
      - FIRM1 enters: B1 buy 100 ABC at 8.00
      - index: 9818.13
      - FIRM1 expects nothing
      - index: 9818.12
      - FIRM1 expects: B1 cancelled | Text=H:...
      - index: 10868.12
      - expect book: {symbol: ABC, status: halted}
      - clock: 11:00
      - index: 9800
      - FIRM1 enters: B2 buy 100 ABC at 8.00

  - name: the levels come from the monthly average, to the nearest 50 points
    rules: [11.18.01]
    cases:
      - average  | one  | two  | three
      - 10159.27 | 1000 | 2050 | 3050
      - 11465.26 | 1150 | 2300 | 3450
      - 8160.78  | 800  | 1650 | 2450
    steps:
      - levels: {previous_close: 10000, monthly_average: $average}
        answer: {levels: [$one, $two, $three]}

  - name: the low of 6 May 2010 halts nothing
    rules: [11.18(a), 11.18.01]
    start: 14:47
    steps:
      - FIRM1 enters: B1 buy 100 ABC at 8.00
      - index: 9869.62
        answer: {levels: [1050, 2150, 3200], level_reached: 0, halt: null}

  - name: a pause stops one stock until the primary market resumes
    rules: [11.18(d), 11.18(e)]
    steps:
      - FIRM1 enters:
          - B1 buy 100 XYZ at 44.00
          - B2 buy 100 ABC at 8.00
      - pause: XYZ 45.00 down
      - FIRM1 expects: B1 cancelled | Text=H:...
      - FIRM1 sends: B3 buy 100 XYZ at 44.00
      - FIRM1 expects: B3 rejected | Text=H:...
      - resume: XYZ
      - FIRM1 enters: B4 buy 100 XYZ at 44.00

  - name: a pause ends ten minutes after its message
    rules: [11.18(d)]
    steps:
      - pause: XYZ 45.00 down
      - clock: 10:09:59
      - FIRM1 sends: B1 buy 100 XYZ at 44.00
      - FIRM1 expects: B1 rejected | Text=H:...
      - clock: 10:10:00
      - FIRM1 enters: B2 buy 100 XYZ at 44.00

  - name: the operator may hold a pause past ten minutes
    rules: [11.18(d)]
    steps:
      - policy: {operator_ends_pauses: yes}
      - pause: XYZ 45.00 down
      - advance: 3600
      - expect book: {symbol: XYZ, status: paused}
      - resume: XYZ
      - FIRM1 enters: B1 buy 100 XYZ at 44.00

  - name: a market-wide halt outlasts a pause
    rules: [11.18(d)]
    steps:
      - pause: XYZ 45.00 down
      - index: 9800
      - advance: 600
      - FIRM1 sends: B1 buy 100 XYZ at 44.00
      - FIRM1 expects: B1 rejected | Text=H:...11:00:00...

  - name: only a Circuit Breaker Security is paused
    rules: [11.18.05]
    steps:
      - FIRM1 enters: B1 buy 100 ABC at 7.00
      - pause: ABC 7.20 down
        refused: ...Circuit Breaker Security...

  - name: the operator halts a symbol or the market
    rules: [11.18.04]
    steps:
      - FIRM1 enters:
          - B1 buy 100 ABC at 8.00
          - B2 buy 100 XYZ at 50.00
      - halt: ABC
      - FIRM1 expects: B1 cancelled | Text=H:...
      - FIRM1 expects nothing
      - resume: ABC
      - halt market
      - FIRM1 expects: B2 cancelled | Text=H:...
      - resume market
      - FIRM1 enters: B3 buy 100 ABC at 8.00

  - name: a subscriber is told a symbol's status
    rules: [11.18(d)]
    steps:
      - FIRM1 sends: SecurityStatusRequest | 324=Q1 | Symbol=XYZ | SubscriptionRequestType=subscribe
      - FIRM1 expects: SecurityStatus | 324=Q1 | SecurityTradingStatus=ready | 325=N
      - FIRM2 sends: SecurityStatusRequest | 324=Q2 | Symbol=XYZ | SubscriptionRequestType=snapshot
      - FIRM2 expects: SecurityStatus | 324=Q2 | SecurityTradingStatus=ready
      - pause: XYZ 45.00 down
      - FIRM1 expects: SecurityStatus | Symbol=XYZ | SecurityTradingStatus=halted | 325=Y
      - advance: 600
      - FIRM1 expects: SecurityStatus | SecurityTradingStatus=resumed | TransactTime=10:10:00
      - FIRM1 sends: SecurityStatusRequest | 324=Q1 | Symbol=XYZ | 263=unsubscribe
      - halt: XYZ

  - name: a subscriber is told the market's status
    rules: [11.18(a)(1), 11.18.03]
    start: 09:00
    steps:
      - FIRM1 sends: TradingSessionStatusRequest | TradSesReqID=Q1 | 263=subscribe
      - FIRM1 expects: TradingSessionStatus | TradSesReqID=Q1 | TradSesStatus=pre_open
      - clock: 09:30
      - FIRM1 expects: TradingSessionStatus | TradSesStatus=open
      - index: 9800
      - FIRM1 expects: TradingSessionStatus | TradSesStatus=halted | Text=H:...Level 1...
      - clock: 10:30
      - FIRM1 expects: TradingSessionStatus | TradSesStatus=open
