#pragma once

#include <string>
#include <vector>

#include "common/base/clock.hpp"

namespace leasehold::crypto {

// A new private key followed by a self-signed TLS server certificate for it, both in PEM. `names`
// are host names or addresses, and the first is the subject.
std::string make_self_signed_certificate(const std::vector<std::string>& names, Time now,
                                         Days lifetime);

struct Certificate {
  std::string subject;
  Time begins;
  Time ends;
};

// Those in a text of PEM blocks, up to any that is damaged. Keys and other text are passed over.
std::vector<Certificate> read_certificates(std::string_view pem);

}  // namespace leasehold::crypto
