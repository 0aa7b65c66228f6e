#include "lamina/server/testing/slow_link.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <deque>
#include <system_error>

#include "lamina/server/testing/system.h"

namespace lamina::testing {
namespace {

sockaddr_in LoopbackAddress(int port) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  address.sin_port = htons(port);
  return address;
}

bool Readable(int socket, int milliseconds) {
  pollfd readable{socket, POLLIN, 0};
  return poll(&readable, 1, milliseconds) > 0;
}

double NowSeconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace

SlowLink::SlowLink(int target_port, double bits_per_second, double round_trip_seconds)
    : bytes_per_second_(bits_per_second / 8),
      delay_seconds_(round_trip_seconds / 2),
      listener_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in address = LoopbackAddress(0);
  socklen_t size = sizeof address;
  if (bind(listener_, reinterpret_cast<sockaddr*>(&address), size) != 0 ||
      listen(listener_, 16) != 0) {
    throw std::system_error(errno, std::generic_category(), "listen");
  }
  getsockname(listener_, reinterpret_cast<sockaddr*>(&address), &size);
  address_ = Loopback(ntohs(address.sin_port));
  acceptor_ =
      std::jthread([this, target_port](const std::stop_token& stop) { Accept(stop, target_port); });
}

SlowLink::~SlowLink() {
  acceptor_ = {};
  for (const int socket : sockets_) shutdown(socket, SHUT_RDWR);
  carriers_.clear();
  for (const int socket : sockets_) close(socket);
  close(listener_);
}

void SlowLink::Accept(const std::stop_token& stop, int target_port) {
  while (!stop.stop_requested()) {
    if (!Readable(listener_, 20)) continue;
    const int near = sockets_.emplace_back(accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC));
    const int far = sockets_.emplace_back(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const sockaddr_in target = LoopbackAddress(target_port);
    if (connect(far, reinterpret_cast<const sockaddr*>(&target), sizeof target) != 0) continue;
    for (const std::pair<int, int>& ends : {std::pair(near, far), std::pair(far, near)}) {
      const int on = 1;
      setsockopt(ends.second, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
      carriers_.emplace_back(
          [this, ends](const std::stop_token& own) { Carry(own, ends.first, ends.second); });
    }
  }
}

// Its queue has no end, like that of a router with too much memory.
void SlowLink::Carry(const std::stop_token& stop, int from, int to) const {
  std::deque<std::pair<double, std::string>> packets;
  double free_at = 0;
  for (bool open = true; !stop.stop_requested() && (open || !packets.empty());) {
    for (; !packets.empty() && packets.front().first <= NowSeconds(); packets.pop_front()) {
      const std::string& bytes = packets.front().second;
      if (send(to, bytes.data(), bytes.size(), MSG_NOSIGNAL) < 0) return;
    }
    if (!Readable(open ? from : -1, packets.empty() ? 20 : 1)) continue;
    std::string bytes(8192, '\0');
    bytes.resize(std::max<ssize_t>(0, recv(from, bytes.data(), bytes.size(), 0)));
    open = !bytes.empty();
    free_at =
        std::max(free_at, NowSeconds()) + static_cast<double>(bytes.size()) / bytes_per_second_;
    packets.emplace_back(free_at + delay_seconds_, std::move(bytes));
  }
  shutdown(to, SHUT_WR);
}

}  // namespace lamina::testing
