// HOST:PORT.
#pragma once

#include <absl/status/statusor.h>
#include <absl/strings/string_view.h>

#include <string>

namespace lamina::server {

struct Address {
  std::string host;  // A name, an IPv4 address, or an IPv6 address in brackets.
  int port = 0;

  std::string ToString() const;
  bool IsLoopback() const;
  // Where this machine reaches a server that listens here.
  Address FromThisMachine() const;
};

// An empty host means every IPv4 address. `flag` names the setting in an error.
absl::StatusOr<Address> ParseAddress(absl::string_view flag, absl::string_view text);

absl::Status CannotListen(absl::string_view flag, const Address& address);

}  // namespace lamina::server
