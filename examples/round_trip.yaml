# Only FIX, so it can be aimed at any acceptor:
#   roost verify examples/round_trip.yaml
#   roost verify examples/round_trip.yaml --fix 127.0.0.1:9878 --target BATS --comp-id FIRM1=FIRM2
# $run is new for each run, for an acceptor that never takes a ClOrdID twice.
version: 1
name: an order is entered, repriced and cancelled
steps:
  - FIRM1 sends:
      MsgType: NewOrderSingle
      ClOrdID: A-$run
      Side: buy
      OrderQty: 100
      Symbol: ABC
      Price: 1.10
      TimeInForce: day
  - FIRM1 expects:
      ClOrdID: A-$run
      ExecType: new
      OrderID: save $order
      LeavesQty: 100

  - FIRM1 sends: B-$run replaces A-$run | Price=1.20
  - FIRM1 expects: B-$run replaced | OrderID=$order | Price=1.20

  - FIRM1 sends: 35=F|11=C-$run|41=B-$run
  - FIRM1 expects: 35=8|11=C-$run|150=4|151=0
