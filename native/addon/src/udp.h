// UDP sockets and their addresses.
#pragma once

#include <netinet/in.h>

#include <string>

#include "core.h"
#include "descriptor.h"

namespace tipring {

union SocketAddress {
  sockaddr any;
  sockaddr_in v4;
  sockaddr_in6 v6;
};

SocketAddress ToSocketAddress(const Endpoint& endpoint);
Endpoint ToEndpoint(const SocketAddress& address);
socklen_t SizeOf(const SocketAddress& address);

// A non-blocking socket on this address. Throws std::system_error.
Descriptor BindUdp(const std::string& ip, uint16_t port);

}  // namespace tipring
