#include "common/http/server/listener.hpp"

#include <arpa/inet.h>
#include <netdb.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <memory>

#include "common/http/server/server.hpp"

namespace leasehold::http {
namespace {

constexpr int listen_backlog = 65'535;  // the kernel cuts it to net.core.somaxconn

// Leaves errno set on failure.
FileDescriptor open_listening(const sockaddr* address, socklen_t size, bool ipv6_only) {
  FileDescriptor opened(socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  if (!opened) {
    return opened;
  }
  const int on = 1;
  const int only = ipv6_only ? 1 : 0;
  setsockopt(opened.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  if (address->sa_family == AF_INET6) {
    setsockopt(opened.get(), IPPROTO_IPV6, IPV6_V6ONLY, &only, sizeof only);
  }
  if (bind(opened.get(), address, size) != 0 || listen(opened.get(), listen_backlog) != 0) {
    return FileDescriptor();
  }
  return opened;
}

Error listen_error(const HostPort& address) {
  if (errno == EADDRINUSE) {
    return fail("port_taken",
                "cannot listen on {}: port {} is already in use; stop what is using "
                "it, or choose another with --listen",
                address.to_string(), address.port);
  }
  return fail("listen", "cannot listen on {}: {}", address.to_string(), system_error_text());
}

Result<std::vector<Listener>> listen_once(const HostPort& address) {
  const addrinfo hints{.ai_flags = AI_PASSIVE | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  const int code = getaddrinfo(address.host.empty() ? nullptr : address.host.c_str(),
                               std::to_string(address.port).c_str(), &hints, &first);
  if (code != 0) {
    return fail("listen", "cannot listen on {}: {}", address.to_string(), gai_strerror(code));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owned(first, freeaddrinfo);
  std::vector<Listener> listeners;
  Error unavailable;
  for (const addrinfo* found = first; found != nullptr; found = found->ai_next) {
    HostPort wanted = describe_address(found->ai_addr);
    if (!listeners.empty()) {
      // The port stands at the same place in both kinds of address.
      wanted.port = listeners.front().address.port;
      reinterpret_cast<sockaddr_in*>(found->ai_addr)->sin_port = htons(wanted.port);
    }
    if (std::ranges::find(listeners, wanted, &Listener::address) != listeners.end()) {
      continue;
    }
    FileDescriptor opened = open_listening(found->ai_addr, found->ai_addrlen, address.host != "::");
    if (opened) {
      socklen_t size = found->ai_addrlen;
      getsockname(opened.get(), found->ai_addr, &size);
      listeners.push_back({std::move(opened), found->ai_family, describe_address(found->ai_addr)});
    } else if (errno == EAFNOSUPPORT || errno == EADDRNOTAVAIL) {
      unavailable = listen_error(wanted);  // IPv6 is off, and the other addresses may do
    } else {
      return listen_error(wanted);
    }
  }
  if (listeners.empty()) {
    return unavailable;
  }
  return listeners;
}

}  // namespace

Result<std::vector<Listener>> listen_on(const HostPort& address) {
  // A port that the kernel picked for one family may be taken in the other.
  for (int tries_left = address.port == 0 ? 5 : 0;; --tries_left) {
    auto listeners = listen_once(address);
    if (listeners || tries_left == 0) {
      return listeners;
    }
  }
}

Result<Listener> listen_on_unix_socket(const std::string& path) {
  const UnixSocketPath usable(path);
  sockaddr_un address{.sun_family = AF_UNIX};
  usable.get().copy(address.sun_path, sizeof address.sun_path - 1);
  unlink(path.c_str());
  FileDescriptor opened =
      open_listening(reinterpret_cast<const sockaddr*>(&address), sizeof address, false);
  if (!opened || chmod(path.c_str(), private_file) != 0) {
    return fail("listen", "cannot listen on {}: {}", path, system_error_text());
  }
  return Listener{std::move(opened), AF_UNIX, {}};
}

HostPort describe_address(const sockaddr* address) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  const auto* ipv4 = reinterpret_cast<const sockaddr_in*>(address);
  if (address->sa_family == AF_INET) {
    inet_ntop(AF_INET, &ipv4->sin_addr, text.data(), text.size());
  } else if (address->sa_family == AF_INET6) {
    const in6_addr& ipv6 = reinterpret_cast<const sockaddr_in6*>(address)->sin6_addr;
    if (IN6_IS_ADDR_V4MAPPED(&ipv6)) {
      inet_ntop(AF_INET, &ipv6.s6_addr[12], text.data(), text.size());
    } else {
      inet_ntop(AF_INET6, &ipv6, text.data(), text.size());
    }
  } else {
    return {};
  }
  return {text.data(), ntohs(ipv4->sin_port)};
}

}  // namespace leasehold::http
