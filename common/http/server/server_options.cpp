#include <fcntl.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>

#include "common/cli/settings.hpp"
#include "common/crypto/certificate.hpp"
#include "common/http/server/server.hpp"

namespace leasehold::http {

ServerOptions ServerOptions::read(cli::Settings& settings, uint16_t default_port) {
  ServerOptions options;
  const auto listen = HostPort::parse(settings.text("listen", std::to_string(default_port)));
  if (listen) {
    options.listen = *listen;
  } else {
    settings.reject("listen", listen.error().message);
  }
  for (const std::string& text : settings.list("trusted_proxies")) {
    if (const auto network = Network::parse(text)) {
      options.trusted_proxies.push_back(*network);
    } else {
      settings.reject("trusted_proxies", "must be addresses, or ranges such as 10.0.0.0/8");
    }
  }
  options.max_connections = static_cast<size_t>(settings.integer(
      "max_connections", static_cast<int64_t>(options.max_connections), 64, 1'000'000));
  options.tls = {settings.path("tls.certificate_file"), settings.path("tls.key_file"),
                 settings.path("tls.client_ca_file")};
  if (options.tls.certificate_file.empty() && !options.tls.key_file.empty()) {
    settings.reject("tls.key_file", "needs tls.certificate_file too");
  }
  return options;
}

Status ServerOptions::use_own_certificate(const std::string& state_folder, Time now) {
  if (!tls.certificate_file.empty()) {
    return {};
  }
  tls.certificate_file = own_certificate_file(state_folder);
  tls.key_file = state_folder + "/tls-key.pem";
  if (file_exists(tls.certificate_file) && file_exists(tls.key_file)) {
    return {};
  }
  std::vector<std::string> names{"localhost", "127.0.0.1", "::1"};
  for (const std::string& name : {listen.host, host_name()}) {
    if (!name.empty() && name != "0.0.0.0" && name != "::") {
      names.insert(names.begin(), name);
    }
  }
  // It is made once, perhaps under a wrong clock, and must be good when that has been corrected.
  const std::chrono::sys_days long_ago = std::chrono::year(2020) / 1 / 1;
  const std::chrono::sys_days surely_past = std::chrono::year(2026) / 1 / 1;
  const auto end = std::max(std::chrono::floor<Days>(now), surely_past) + Days(3650);
  const std::string both = crypto::make_self_signed_certificate(names, long_ago, end - long_ago);
  const size_t boundary = both.find("-----BEGIN CERTIFICATE");
  LEASEHOLD_CHECK(write_file(tls.key_file, both.substr(0, boundary), private_file));
  return write_file(tls.certificate_file, both.substr(boundary), public_file);
}

UnixSocketPath::UnixSocketPath(const std::string& path) : usable_(path) {
  const size_t slash = path.rfind('/');
  if (path.size() >= sizeof(sockaddr_un::sun_path) && slash != std::string::npos) {
    folder_ = FileDescriptor(open(path.substr(0, slash).c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
    usable_ = fmt::format("/proc/self/fd/{}{}", folder_.get(), path.substr(slash));
  }
}

}  // namespace leasehold::http
