#pragma once

#include "daemon/site/hazards/hazard.hpp"

// Certificates that end within 30 days, or within the last fifth of a shorter life, in which one
// that renews itself has had its turn.
namespace leasehold::site {

struct CertificateUse {
  // A chain needs every one of its certificates. A list of CAs needs some.
  enum class Kind { chain, authorities };

  Kind kind = Kind::chain;
  std::string name;   // "The certificate of this server's port"
  std::string place;  // its file, or the address that showed it
  std::string remedy;
  std::string pem;
};

// One hazard for each use, about the certificate in it that ends first.
Hazards certificate_hazards(const std::vector<CertificateUse>& uses, Time now);

}  // namespace leasehold::site
