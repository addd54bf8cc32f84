#include "common/http/windows/certificates.hpp"

#include <array>
#include <vector>

#include "common/base/files.hpp"
#include "common/base/pem_text.hpp"
#include "common/base/text.hpp"
#include "common/base/text_input.hpp"

namespace leasehold::http {
namespace {

Result<std::vector<Certificate>> certificates_in(const std::string& file) {
  LEASEHOLD_TRY(bytes, read_file(file));
  const std::string text = decode_text(bytes).text;
  constexpr std::string_view begin = "-----BEGIN CERTIFICATE";
  std::vector<Certificate> found;
  for (size_t start = text.find(begin); start != std::string::npos;) {
    const size_t next = text.find(begin, start + 1);
    const auto der = PemText(text.substr(start, next - start)).block("CERTIFICATE");
    const CERT_CONTEXT* made =
        der ? CertCreateCertificateContext(X509_ASN_ENCODING,
                                           reinterpret_cast<const BYTE*>(der->data()),
                                           static_cast<DWORD>(der->size()))
            : nullptr;
    if (made != nullptr) {
      found.emplace_back(made, CertFreeCertificateContext);
    }
    start = next;
  }
  if (found.empty()) {
    return fail("file", "{} holds no certificate that can be read", file);
  }
  return found;
}

std::shared_ptr<void> open_store(const char* kind, DWORD flags, const wchar_t* name) {
  HCERTSTORE store = CertOpenStore(kind, 0, 0, flags, name);
  if (store == nullptr) {
    return nullptr;
  }
  return {store, [](HCERTSTORE done) { CertCloseStore(done, 0); }};
}

// Gives the error, or 0. A null engine has the system's CAs.
DWORD chain_error(HCERTCHAINENGINE engine, const CERT_CONTEXT* shown, std::wstring host) {
  std::array<char*, 1> uses{const_cast<char*>(szOID_PKIX_KP_SERVER_AUTH)};
  CERT_CHAIN_PARA wanted{sizeof wanted, {USAGE_MATCH_TYPE_AND, {uses.size(), uses.data()}}};
  const CERT_CHAIN_CONTEXT* chain = nullptr;
  if (CertGetCertificateChain(engine, shown, nullptr, shown->hCertStore, &wanted, 0, nullptr,
                              &chain) == 0) {
    return CERT_E_CHAINING;
  }
  HTTPSPolicyCallbackData server{{sizeof server}, AUTHTYPE_SERVER, 0, host.data()};
  CERT_CHAIN_POLICY_PARA policy{sizeof policy, 0, &server};
  CERT_CHAIN_POLICY_STATUS verdict{sizeof verdict};
  const bool is_judged =
      CertVerifyCertificateChainPolicy(CERT_CHAIN_POLICY_SSL, chain, &policy, &verdict) != 0;
  CertFreeCertificateChain(chain);
  return is_judged ? verdict.dwError : CERT_E_CHAINING;
}

}  // namespace

Status check_server(const CERT_CONTEXT* shown, const std::wstring& host,
                    const std::string& ca_file) {
  LEASEHOLD_TRY(authorities, certificates_in(ca_file));
  const auto roots = open_store(CERT_STORE_PROV_MEMORY, 0, nullptr);
  for (const Certificate& authority : authorities) {
    CertAddCertificateContextToStore(roots.get(), authority.get(), CERT_STORE_ADD_ALWAYS, nullptr);
  }
  // The size that this had in Windows 7, which Wine knows too.
  constexpr DWORD size =
      offsetof(CERT_CHAIN_ENGINE_CONFIG, hExclusiveTrustedPeople) + sizeof(HCERTSTORE);
  CERT_CHAIN_ENGINE_CONFIG config{.cbSize = size, .hExclusiveRoot = roots.get()};
  HCERTCHAINENGINE engine = nullptr;
  if (CertCreateCertificateChainEngine(&config, &engine) == 0) {
    return fail("unreachable", "certificates cannot be checked: {}", windows_error_text());
  }
  const DWORD error = chain_error(engine, shown, host);
  CertFreeCertificateChainEngine(engine);
  if (error == 0 || chain_error(nullptr, shown, host) == 0) {
    return {};
  }
  std::array<wchar_t, 256> issuer{};
  CertGetNameStringW(shown, CERT_NAME_SIMPLE_DISPLAY_TYPE, CERT_NAME_ISSUER_FLAG, nullptr,
                     issuer.data(), issuer.size());
  return fail("unreachable", "its certificate, from the issuer {}, is refused: {}",
              printable(from_wide(issuer.data())), windows_error_text(error));
}

Result<Certificate> own_certificate(const std::string& file) {
  LEASEHOLD_TRY(named_ones, certificates_in(file));
  for (const DWORD place : {CERT_SYSTEM_STORE_CURRENT_USER, CERT_SYSTEM_STORE_LOCAL_MACHINE}) {
    const auto store =
        open_store(CERT_STORE_PROV_SYSTEM_W, place | CERT_STORE_READONLY_FLAG, L"MY");
    const CERT_CONTEXT* found =
        store ? CertFindCertificateInStore(store.get(), X509_ASN_ENCODING, 0, CERT_FIND_EXISTING,
                                           named_ones.front().get(), nullptr)
              : nullptr;
    if (found != nullptr) {
      return Certificate(found, CertFreeCertificateContext);
    }
  }
  return fail(
      "config",
      "the certificate of {} is not in this user's or this machine's personal store; import it "
      "there with its key, as by 'certutil -user -importpfx'",
      file);
}

}  // namespace leasehold::http
