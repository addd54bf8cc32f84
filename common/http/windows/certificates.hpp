#pragma once

#include "common/base/result.hpp"
#include "common/base/windows/wide.hpp"

// After windows.h, which it needs.
#include <wincrypt.h>

// The settings ca_file and certificate_file, for a system that keeps certificates in stores.
namespace leasehold::http {

using Certificate = std::shared_ptr<const CERT_CONTEXT>;

// Whether a server's certificate is good for `host`, by the system's CAs or those of `ca_file`.
Status check_server(const CERT_CONTEXT* shown, const std::wstring& host,
                    const std::string& ca_file);

// The certificate in the user's or the machine's personal store that `file` is a copy of. Windows
// signs in TLS only with a key that it keeps.
Result<Certificate> own_certificate(const std::string& file);

}  // namespace leasehold::http
