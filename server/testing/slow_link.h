// A network that is slower than loopback.
#pragma once

#include <list>
#include <string>
#include <thread>

namespace lamina::testing {

// Relays connections to a port of loopback. Each direction of each carries so many bits a second,
// and delays them by half the round trip.
class SlowLink {
 public:
  SlowLink(int target_port, double bits_per_second, double round_trip_seconds);
  ~SlowLink();

  const std::string& address() const { return address_; }

 private:
  void Accept(const std::stop_token& stop, int target_port);
  void Carry(const std::stop_token& stop, int from, int to) const;

  const double bytes_per_second_;
  const double delay_seconds_;
  const int listener_;
  std::string address_;
  std::list<int> sockets_;
  std::list<std::jthread> carriers_;
  std::jthread acceptor_;
};

}  // namespace lamina::testing
