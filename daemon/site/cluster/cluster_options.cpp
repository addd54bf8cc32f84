#include "daemon/site/cluster/cluster_options.hpp"

#include "common/cli/settings.hpp"
#include "common/http/url.hpp"

namespace leasehold::site {

std::optional<ClusterOptions> ClusterOptions::read(cli::Settings& settings) {
  ClusterOptions options;
  options.etcd = {
      .endpoints = settings.list("cluster.etcd"),
      .prefix = http::join_url(settings.text("cluster.prefix", options.etcd.prefix), ""),
      .user = settings.text("cluster.user"),
      .password = settings.secret("cluster.password"),
      .ca_file = settings.path("cluster.ca_file"),
      .certificate_file = settings.path("cluster.certificate_file"),
      .key_file = settings.path("cluster.key_file")};
  options.leader_ttl =
      settings.duration("cluster.leader_ttl", options.leader_ttl, Seconds(2), Minutes(5));
  options.compact = settings.flag("cluster.compact", options.compact);
  if (const std::string advertise = settings.text("cluster.advertise"); !advertise.empty()) {
    const auto url = http::Url::parse_web(advertise);
    if (!url) {
      settings.reject("cluster.advertise", url.error().message);
    }
    options.advertise = url ? url->shown : "";
  }
  for (const std::string& endpoint : options.etcd.endpoints) {
    if (const auto url = http::Url::parse_web(endpoint); !url) {
      settings.reject("cluster.etcd", url.error().message);
    } else if (!options.etcd.user.empty() && !url->is_private()) {
      settings.reject("cluster.etcd",
                      "must be https://, or the password would cross the network unprotected");
    }
  }
  if (!options.etcd.endpoints.empty()) {
    return options;
  }
  if (options != ClusterOptions()) {
    settings.reject("cluster.etcd",
                    "must list etcd's endpoints, as other keys of [cluster] are set");
  }
  return std::nullopt;
}

std::string ClusterOptions::own_url(const HostPort& listening) const {
  const bool is_wildcard = listening.host == "0.0.0.0" || listening.host == "::";
  return !advertise.empty()
             ? advertise
             : "http://" +
                   HostPort{is_wildcard ? host_name() : listening.host, listening.port}.to_string();
}

}  // namespace leasehold::site
