// For ns-3: viewers on last miles of their own, who fetch segments from one server over CUBIC.
// Each asks for its next segment once it has the last and its buffer has room. It prints the mean
// time of a download in ms, and the CPU seconds that the simulation took.
#include <ctime>
#include <iostream>
#include <memory>

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/network-module.h"
#include "ns3/point-to-point-module.h"
#include "ns3/traffic-control-module.h"

using namespace ns3;

namespace {

const uint16_t PORT = 80;
const uint32_t REQUEST_BYTES = 64;

uint32_t viewers, segments, segmentBytes, bufferSegments;
double segmentS, spacingS, downloadsS = 0;
uint32_t downloads = 0;

// The send buffer holds a whole segment, so one call hands it over.
void answer(Ptr<Socket> socket) {
  while (socket->Recv(REQUEST_BYTES, 0)) socket->Send(Create<Packet>(segmentBytes));
}

class Viewer {
 public:
  Viewer(Ptr<Node> node, Ipv4Address server, double arrivalS) {
    Simulator::ScheduleWithContext(node->GetId(), Seconds(arrivalS), [this, node, server] {
      socket = Socket::CreateSocket(node, TcpSocketFactory::GetTypeId());
      socket->SetRecvCallback(MakeCallback(&Viewer::receive, this));
      socket->Connect(InetSocketAddress(server, PORT));
      ask();
    });
  }

 private:
  void ask() {
    askedS = Simulator::Now().GetSeconds();
    missingBytes = segmentBytes;
    socket->Send(Create<Packet>(REQUEST_BYTES));
  }

  void receive(Ptr<Socket>) {
    while (Ptr<Packet> packet = socket->Recv()) missingBytes -= packet->GetSize();
    if (missingBytes > 0) return;
    const double nowS = Simulator::Now().GetSeconds();
    downloadsS += nowS - askedS;
    downloads++;
    if (++loaded == 1) startS = nowS;
    const double roomS = startS + (loaded + 1.0 - bufferSegments) * segmentS;
    if (loaded < segments) Simulator::Schedule(Seconds(std::max(0.0, roomS - nowS)), &Viewer::ask, this);
  }

  Ptr<Socket> socket;
  uint32_t loaded = 0, missingBytes = 0;
  double askedS = 0, startS = 0;
};

}  // namespace

int main(int argc, char* argv[]) {
  std::string rate, latency, queue;
  CommandLine line;
  line.AddValue("viewers", "", viewers);
  line.AddValue("segments", "", segments);
  line.AddValue("segmentBytes", "", segmentBytes);
  line.AddValue("segmentS", "", segmentS);
  line.AddValue("bufferSegments", "", bufferSegments);
  line.AddValue("spacingS", "between arrivals", spacingS);
  line.AddValue("rate", "of a last mile", rate);
  line.AddValue("latency", "one way", latency);
  line.AddValue("queue", "in packets, such as 100p", queue);
  line.Parse(argc, argv);

  Config::SetDefault("ns3::TcpL4Protocol::SocketType", TypeIdValue(TcpCubic::GetTypeId()));
  Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(1448));
  Config::SetDefault("ns3::TcpSocket::InitialCwnd", UintegerValue(10));
  Config::SetDefault("ns3::TcpSocket::SndBufSize", UintegerValue(2 * segmentBytes));
  Config::SetDefault("ns3::TcpSocket::RcvBufSize", UintegerValue(2 * segmentBytes));
  Config::SetDefault("ns3::TcpSocketBase::MinRto", TimeValue(MilliSeconds(200)));

  // A server for each viewer spares ns-3 its routing, which only favours it.
  PointToPointHelper lastMile;
  lastMile.SetDeviceAttribute("DataRate", StringValue(rate));
  lastMile.SetChannelAttribute("Delay", StringValue(latency));
  lastMile.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue(queue));
  lastMile.DisableFlowControl();
  Ipv4AddressHelper addresses("10.0.0.0", "255.255.255.252");
  std::vector<std::unique_ptr<Viewer>> audience;
  for (uint32_t viewer = 0; viewer < viewers; viewer++) {
    NodeContainer ends(2);
    InternetStackHelper().Install(ends);
    const Ipv4Address server = addresses.Assign(lastMile.Install(ends)).GetAddress(0);
    addresses.NewNetwork();
    Ptr<Socket> listener = Socket::CreateSocket(ends.Get(0), TcpSocketFactory::GetTypeId());
    listener->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
    listener->Listen();
    listener->SetAcceptCallback(
        MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
        MakeCallback(+[](Ptr<Socket> socket, const Address&) { socket->SetRecvCallback(MakeCallback(&answer)); }));
    audience.push_back(std::make_unique<Viewer>(ends.Get(1), server, viewer * spacingS));
  }
  Simulator::Run();
  if (downloads != viewers * segments) {
    std::cerr << "Only " << downloads << " downloads ended.\n";
    return 1;
  }
  std::cout << 1000 * downloadsS / downloads << " " << double(std::clock()) / CLOCKS_PER_SEC << "\n";
}
