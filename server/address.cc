#include "lamina/server/address.h"

#include <absl/strings/match.h>
#include <absl/strings/numbers.h>

#include "lamina/core/geometry/status.h"

namespace lamina::server {

std::string Address::ToString() const { return absl::StrCat(host, ":", port); }

bool Address::IsLoopback() const {
  return host == "localhost" || host == "[::1]" || absl::StartsWith(host, "127.");
}

Address Address::FromThisMachine() const {
  return host == "0.0.0.0" || host == "[::]" ? Address{"127.0.0.1", port} : *this;
}

absl::StatusOr<Address> ParseAddress(absl::string_view flag, absl::string_view text) {
  const size_t colon = text.rfind(':');
  Address address{static_cast<std::string>(text.substr(0, colon))};
  const bool bare_ipv6 = absl::StrContains(address.host, ':') && address.host.front() != '[';
  if (colon == absl::string_view::npos || bare_ipv6 ||
      !absl::SimpleAtoi(text.substr(colon + 1), &address.port) || address.port < 0 ||
      address.port > 65535) {
    return InvalidArgument(flag, " is '", text,
                           "', but must be HOST:PORT, such as 127.0.0.1:50051");
  }
  if (address.host.empty()) address.host = "0.0.0.0";
  return address;
}

absl::Status CannotListen(absl::string_view flag, const Address& address) {
  return absl::UnavailableError(
      absl::StrCat("cannot listen on ", address.ToString(), " (", flag,
                   "): the port is in use or forbidden, or the address is not this machine's"));
}

}  // namespace lamina::server
