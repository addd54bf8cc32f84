#pragma once

#include "daemon/site/appliance/config.hpp"
#include "daemon/site/hazards/certificates.hpp"

// The certificates that a config names, as their files are now.
namespace leasehold::site {

// The port reads these at the start and at a reload.
std::vector<CertificateUse> port_certificates(const Config& config);
// These are read for each connection.
std::vector<CertificateUse> outgoing_certificates(const Config& config);

}  // namespace leasehold::site
