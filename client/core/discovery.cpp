#include "client/core/discovery.hpp"

#include "common/crypto/digest.hpp"

namespace leasehold::client {
namespace {

constexpr size_t most_servers = 16;
constexpr Seconds longest_lookup{3};

bool names_a_host(const ServiceRecord& record) {
  constexpr std::string_view letters =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";
  return record.port != 0 && !record.host.empty() && record.host != "." &&
         record.host.find_first_not_of(letters) == std::string::npos;
}

// The first record of its priority is `records.front()`.
auto pick_by_weight(std::vector<ServiceRecord>& records, double fraction) {
  // A weight of 0 has a small chance too, so that equal ones share the load.
  const auto weight_of = [&](const ServiceRecord& record) {
    return record.priority == records.front().priority ? record.weight + 0.01 : 0;
  };
  double left = 0;
  for (const ServiceRecord& record : records) {
    left += weight_of(record) * fraction;
  }
  const auto picked = std::ranges::find_if(
      records, [&](const ServiceRecord& record) { return (left -= weight_of(record)) < 0; });
  return picked == records.end() ? records.begin() : picked;
}

}  // namespace

std::vector<std::string> servers_in(std::vector<ServiceRecord> records, std::string_view scheme,
                                    const std::function<double()>& random) {
  std::erase_if(records, std::not_fn(names_a_host));
  std::ranges::stable_sort(records, {}, &ServiceRecord::priority);
  std::vector<std::string> servers;
  while (!records.empty() && servers.size() < most_servers) {
    const auto next = pick_by_weight(records, random());
    const auto server = parse_server(fmt::format("{}://{}:{}", scheme, next->host, next->port));
    if (server && std::ranges::count(servers, *server) == 0) {
      servers.push_back(*server);
    }
    records.erase(next);
  }
  return servers;
}

Result<std::vector<std::string>> discover_servers(const Preferences& preferences, Line& line,
                                                  Milliseconds limit) {
  const std::string service = named("_leasehold._tcp");
  const std::string advice =
      fmt::format("name one in LEASEHOLD_SERVER or {}", default_config_file());
  if (!preferences.discover) {
    return fail("config", "no license server is set, and no license is stored here; {}", advice);
  }
  const auto records = look_up_service(service, std::min<Milliseconds>(limit, longest_lookup),
                                       [&] { return line.is_cut(); });
  if (line.is_cut()) {
    return Line::cut_error();
  }
  if (!records) {
    return fail("unreachable", "no license server is set, and {}; {}", records.error().message,
                advice);
  }
  // A site's one port speaks both, and a record cannot say which to use.
  const bool wants_tls =
      !preferences.http.ca_file.empty() || !preferences.http.certificate_file.empty();
  auto servers = servers_in(*records, wants_tls ? "https" : "http", crypto::random_fraction);
  if (servers.empty()) {
    return fail("config",
                "no license server is set, no license is stored here, and this machine's search "
                "domains have no DNS record {}; {}",
                service, advice);
  }
  return servers;
}

}  // namespace leasehold::client
