#include "daemon/site/appliance/certificate_uses.hpp"

namespace leasehold::site {
namespace {

using UseKind = CertificateUse::Kind;

std::vector<CertificateUse> with_files_read(std::vector<CertificateUse> uses) {
  for (CertificateUse& use : uses) {
    if (const auto contents = use.place.empty() ? Result<std::string>("") : read_file(use.place)) {
      use.pem = *contents;
    }
  }
  return uses;
}

std::string renewal_in(std::string_view key, std::string_view then = "") {
  return fmt::format("Put the renewed one in the file that '{}' names{}.", key, then);
}

}  // namespace

std::vector<CertificateUse> port_certificates(const Config& config) {
  const http::TlsFiles& tls = config.server.tls;
  const std::string reload = named(", and run 'leasehold reload'");
  const std::string own = http::own_certificate_file(config.state);
  const bool is_own = tls.certificate_file.empty() || tls.certificate_file == own;
  return with_files_read(
      {{UseKind::chain, "The certificate of this server's port",
        is_own ? own : tls.certificate_file,
        is_own ? fmt::format("Delete tls-certificate.pem from the state folder{}. Give the new one "
                             "to apps that trusted it.",
                             reload)
               : renewal_in("tls.certificate_file", reload)},
       {UseKind::authorities, "The certificate of a CA for apps", tls.client_ca_file,
        renewal_in("tls.client_ca_file", reload)}});
}

std::vector<CertificateUse> outgoing_certificates(const Config& config) {
  const EtcdOptions etcd = config.cluster.value_or(ClusterOptions()).etcd;
  return with_files_read({{UseKind::authorities, "The certificate of a CA on the way to the vendor",
                           config.sync.client.ca_file, renewal_in("sync.ca_file")},
                          {UseKind::authorities, "The certificate of the mail server's CA",
                           config.mail.ca_file, renewal_in("mail.ca_file")},
                          {UseKind::authorities, "The certificate of etcd's CA", etcd.ca_file,
                           renewal_in("cluster.ca_file", ", and give it to etcd too")},
                          {UseKind::chain, "This node's certificate for etcd",
                           etcd.certificate_file, renewal_in("cluster.certificate_file")}});
}

}  // namespace leasehold::site
