"""The Python baseline: a QuickFIX acceptor that only acknowledges, written the usual way."""

import itertools
import sys

import quickfix as fix


class Acknowledger(fix.Application):
    ids = itertools.count(1)

    def onCreate(self, session_id: fix.SessionID) -> None:
        pass

    onLogon = onLogout = onCreate

    def toAdmin(self, message: fix.Message, session_id: fix.SessionID) -> None:
        pass

    fromAdmin = toApp = toAdmin

    def fromApp(self, message: fix.Message, session_id: fix.SessionID) -> None:
        kind, client_id, symbol, side = fix.MsgType(), fix.ClOrdID(), fix.Symbol(), fix.Side()
        message.getHeader().getField(kind)
        report = fix.Message()
        report.getHeader().setField(fix.MsgType(fix.MsgType_ExecutionReport))
        for field in (client_id, symbol, side):
            message.getField(field)
            report.setField(field)
        if kind.getValue() == fix.MsgType_OrderCancelRequest:
            status, leaves = fix.OrdStatus_CANCELED, 0
        else:
            quantity, price = fix.OrderQty(), fix.Price()
            for field in (quantity, price):
                message.getField(field)
                report.setField(field)
            status, leaves = fix.OrdStatus_NEW, quantity.getValue()
        number = str(next(self.ids))
        report.setField(fix.OrderID(number))
        report.setField(fix.ExecID(number))
        report.setField(fix.ExecTransType(fix.ExecTransType_NEW))
        report.setField(fix.ExecType(status))
        report.setField(fix.OrdStatus(status))
        report.setField(fix.LeavesQty(leaves))
        report.setField(fix.CumQty(0))
        report.setField(fix.AvgPx(0))
        fix.Session.sendToTarget(report, session_id)


if __name__ == "__main__":
    settings, application = fix.SessionSettings(sys.argv[1]), Acknowledger()
    acceptor = fix.SocketAcceptor(application, fix.FileStoreFactory(settings), settings)
    acceptor.start()
    print("ready", flush=True)
    sys.stdin.read()
    acceptor.stop(True)
