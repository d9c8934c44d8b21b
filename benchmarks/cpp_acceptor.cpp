// The C++ baseline: python_acceptor.py, on Debian's libquickfix-dev.
#include <iostream>
#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketAcceptor.h>

class Acknowledger : public FIX::NullApplication {
  long ids = 0;

  template <class Field> static Field echo(const FIX::Message &from, FIX::Message &to) {
    Field field;
    from.getField(field);
    to.setField(field);
    return field;
  }

  void fromApp(const FIX::Message &message, const FIX::SessionID &session) throw() override {
    FIX::MsgType kind;
    message.getHeader().getField(kind);
    FIX::Message report;
    report.getHeader().setField(FIX::MsgType(FIX::MsgType_ExecutionReport));
    echo<FIX::ClOrdID>(message, report);
    echo<FIX::Symbol>(message, report);
    echo<FIX::Side>(message, report);
    char status = FIX::OrdStatus_CANCELED;
    double leaves = 0;
    if (kind != FIX::MsgType_OrderCancelRequest) {
      status = FIX::OrdStatus_NEW;
      leaves = echo<FIX::OrderQty>(message, report);
      echo<FIX::Price>(message, report);
    }
    const std::string number = std::to_string(++ids);
    report.setField(FIX::OrderID(number));
    report.setField(FIX::ExecID(number));
    report.setField(FIX::ExecTransType(FIX::ExecTransType_NEW));
    report.setField(FIX::ExecType(status));
    report.setField(FIX::OrdStatus(status));
    report.setField(FIX::LeavesQty(leaves));
    report.setField(FIX::CumQty(0));
    report.setField(FIX::AvgPx(0));
    FIX::Session::sendToTarget(report, session);
  }
};

int main(int, char **argv) {
  FIX::SessionSettings settings(argv[1]);
  Acknowledger application;
  FIX::FileStoreFactory stores(settings);
  FIX::SocketAcceptor acceptor(application, stores, settings);
  acceptor.start();
  std::cout << "ready" << std::endl;
  std::cin.ignore(std::numeric_limits<std::streamsize>::max());
  acceptor.stop(true);
}
