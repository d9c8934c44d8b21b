# Rule 11.17(e) to (g), and what members are told. FIRM1 pays FIRM2 9.00 for a stock at 8.00.
version: 1
setup:
  - tape: ABC 8.00
  - FIRM2 enters: S1 sell 300 ABC at 9.00
  - FIRM1 enters: B1 buy 100 ABC at 9.00
  - FIRM1 expects: B1 fill 100 at 9.00 | ExecID=save $bought
  - FIRM2 expects: S1 partial_fill 100 at 9.00 | ExecID=save $sold
scenarios:
  - name: a ruling busts the trade for both sides, and the shares do not return
    rules: [11.17(e)(1)]
    steps:
      - review: $bought
        answer:
          status: decided
          findings: [{reference: 8.00, distance: 12.5%, guideline: 10%, erroneous: true}]
      - FIRM1 expects:
          ExecTransType: cancel
          ExecRefID: $bought
          ExecID: not $bought
          ExecType: fill
          OrdStatus: cancelled
          LastShares: 100
          LastPx: 9.00
          CumQty: 0
          LeavesQty: 0
          Text: A:...12.5%...8.00...10%...
      - FIRM2 expects: S1 busted 100 at 9.00 | ExecRefID=$sold | CumQty=0 | LeavesQty=200
      - FIRM1 holds: {ABC: 0}
      - expect book: {symbol: ABC, asks: [200 at 9.00], last_sale: 8.00}

  - name: a held request is ruled on by the official
    rules: [11.17(e)(1)]
    steps:
      - &hold
        policy: {hold_reviews: yes}
      - &file
        review: $bought
        answer: {id: save $review}
      - FIRM1 expects nothing
      - decide: $review
      - &buyer_told
        FIRM1 expects: B1 busted 100 at 9.00 | ExecRefID=$bought
      - &seller_told
        FIRM2 expects: S1 busted 100 at 9.00 | ExecRefID=$sold

  - name: a ruling comes within 30 minutes, though one party has withdrawn
    rules: [11.17(e)(1)]
    steps:
      - *hold
      - *file
      - withdraw: $review buyer
      - clock: 10:29:59
      - FIRM1 expects nothing
      - clock: 10:30:00
      - *buyer_told
      - *seller_told

  - name: both parties together can withdraw a request
    rules: [11.17(e)(1)]
    steps:
      - *hold
      - *file
      - withdraw: $review buyer
      - withdraw: $review seller
        answer: {status: withdrawn}
      - advance: 3600

  - name: a member has 30 minutes to file, and an officer longer
    rules: [11.17(g)]
    steps:
      - clock: 10:30:01
      - review: $bought
        refused: too late...
      - review: {exec_ids: $sold, motion: officer}
      - *buyer_told
      - *seller_told

  - name: an officer cannot use a lower guideline unless there is a malfunction
    rules: [11.17(g)]
    steps:
      - review: {exec_ids: $bought, motion: officer, guideline: 2}
        refused: ...malfunction...

  - name: the CEE Panel overturns a bust, and both sides get the trade back
    rules: [11.17(e)(2)]
    steps:
      - *file
      - *buyer_told
      - *seller_told
      - appeal: $review
      - panel: {review: $review, overturn: yes}
      - FIRM1 expects: B1 fill 100 at 9.00 | ExecID=not $bought | CumQty=100 | OrdStatus=filled
      - FIRM2 expects: S1 partial_fill 100 at 9.00 | ExecID=not $sold | CumQty=100 | LeavesQty=200
      - FIRM1 holds: {ABC: 100}
      - FIRM2 holds: {ABC: -100}

  - name: the CEE Panel upholds a bust
    rules: [11.17(e)(2)]
    steps:
      - *file
      - *buyer_told
      - *seller_told
      - appeal: $review
      - panel: {review: $review, overturn: no}
        answer: {status: upheld, final: true}

  - name: a joint ruling, or one declared final after a malfunction, has no appeal
    rules: [11.17(e)(2), 11.17(f)]
    cases:
      - motion      | term
      - complaint   | joint
      - malfunction | final
    steps:
      - review: {exec_ids: $bought, motion: $motion, $term: yes}
        answer: {id: save $review}
      - *buyer_told
      - *seller_told
      - appeal: $review
        refused: ...final...

  - name: a malfunction allows a lower guideline, over a whole period
    rules: [11.17(f)]
    steps:
      - advance: 60
      - tape: ABC 8.80
      - FIRM1 enters: B2 buy 100 ABC at 9.00
      - FIRM1 expects: B2 fill 100 at 9.00
      - FIRM2 expects: S1 partial_fill 100 at 9.00
      - review: {motion: malfunction, guideline: 2, period: [10:00:30, 10:01:00]}
      - FIRM1 expects: B2 busted 100 at 9.00 | Text=...2%...11.17(f)...
      - FIRM2 expects: S1 busted 100 at 9.00 | CumQty=100

  - name: the operator busts by either side's ExecID, and only once
    steps:
      - bust: $sold
      - *buyer_told
      - *seller_told
      - bust: $bought
        refused: ...already...

  - name: a correction gives both sides the new price
    steps:
      - correct: $bought 8.10
      - FIRM1 expects: B1 corrected 100 at 8.10 | ExecRefID=$bought | AvgPx=8.10 | CumQty=100
      - FIRM2 expects: S1 corrected 100 at 8.10 | ExecRefID=$sold

  - name: a port can have its corrections and busts as UCC
    ports:
      UCCFIRM: {ucc_busts: yes}
    steps:
      - UCCFIRM enters: U1 buy 100 ABC at 9.00
      - UCCFIRM expects: U1 fill 100 at 9.00 | ExecID=save $fill | OrderID=save $order
      - advance: 60
      - correct: $fill 8.10
      - UCCFIRM expects: UCC | ExecTransType=correct | ExecRefID=$fill | LastPx=9.00 | 9620=8.10
      - bust: $fill
      - UCCFIRM expects:
          MsgType: TradeCancelCorrect
          ExecTransType: cancel
          ExecRefID: $fill
          OrderID: $order
          ClOrdID: U1
          LastShares: 100
          TradeLiquidityIndicator: removed
          OrigTime: 10:00:00
          TransactTime: 10:01:00
          CorrectedPrice: absent
      - UCCFIRM sends: OrderStatusRequest | ClOrdID=U1
      - UCCFIRM expects: ExecTransType=status | OrdStatus=filled | CumQty=100
      - FIRM2 discards

  - name: a member that was offline gets its bust by a resend
    rules: [11.17(e)(1)]
    steps:
      - FIRM1 logs out
      - review: $bought
      - *seller_told
      # FIRM1 has had a Logon, two reports and a Logout. The bust is 5.
      - FIRM1 connects
      - FIRM1 sends: Logon
      - FIRM1 expects: Logon | MsgSeqNum=6
      - FIRM1 sends: ResendRequest | BeginSeqNo=5 | EndSeqNo=5
      - FIRM1 expects: B1 busted 100 at 9.00 | ExecRefID=$bought | PossDupFlag=Y | MsgSeqNum=5

  - name: a member that was offline gets its bust though it resets its sequence numbers
    rules: [11.17(e)(1)]
    steps:
      - FIRM1 logs out
      - review: $bought
      - *seller_told
      - FIRM1 logs on: ResetSeqNumFlag=Y
      - *buyer_told

  - name: a drop copy gets the bust too
    steps:
      - bust: $bought
      - *buyer_told
      - *seller_told
      - DROP1 expects:
          - B1 fill 100 at 9.00
          - B1 busted 100 at 9.00 | ExecRefID=$bought
