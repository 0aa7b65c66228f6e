// For tests: a name server on loopback that knows the replicas, as a cluster's does.
#pragma once

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <string>
#include <thread>

namespace lamina::testing {

// Answers every question with the addresses 127.0.0.2 to 127.0.0.(count + 1).
class NameServer {
 public:
  explicit NameServer(char count) : socket_(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {
    address_.sin_family = AF_INET;
    address_.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    socklen_t size = sizeof address_;
    if (bind(socket_, reinterpret_cast<sockaddr*>(&address_), size) != 0) return;
    getsockname(socket_, reinterpret_cast<sockaddr*>(&address_), &size);
    thread_ = std::jthread([this, count](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        pollfd readable{socket_, POLLIN, 0};
        if (poll(&readable, 1, 50) > 0) Answer(count);
      }
    });
  }

  ~NameServer() {
    thread_ = {};
    close(socket_);
  }

  int port() const { return ntohs(address_.sin_port); }

 private:
  void Answer(char count) const {
    constexpr size_t kHeaderSize = 12;
    std::string packet(512, '\0');
    sockaddr_in peer{};
    socklen_t size = sizeof peer;
    recvfrom(socket_, packet.data(), packet.size(), 0, reinterpret_cast<sockaddr*>(&peer), &size);
    // Keep the id and the question: a name that ends with a zero, then its type and class.
    packet.resize(packet.find('\0', kHeaderSize) + 5);
    packet.replace(2, 10, {'\x81', '\x80', 0, 1, 0, count, 0, 0, 0, 0});
    for (char host = 2; host < count + 2; ++host) {
      // The question's name, type A, class IN, five seconds to live, and four bytes of address.
      packet += {'\xc0', kHeaderSize, 0, 1, 0, 1, 0, 0, 0, 5, 0, 4, 127, 0, 0, host};
    }
    sendto(socket_, packet.data(), packet.size(), 0, reinterpret_cast<sockaddr*>(&peer), size);
  }

  const int socket_;
  sockaddr_in address_{};
  std::jthread thread_;
};

}  // namespace lamina::testing
