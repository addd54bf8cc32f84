#include "common/crypto/certificate.hpp"

#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <ctime>

#include "common/base/network.hpp"
#include "common/base/text.hpp"
#include "common/crypto/linux/openssl.hpp"

namespace leasehold::crypto {
namespace {

void add_extension(X509* certificate, int id, const std::string& value) {
  const Owned<X509_EXTENSION, X509_EXTENSION_free> extension(
      X509V3_EXT_conf_nid(nullptr, nullptr, id, value.c_str()));
  must(extension && X509_add_ext(certificate, extension.get(), -1) == 1, "extend a certificate");
}

Time time_of(const ASN1_TIME* time) {
  std::tm parts{};
  return Time(Seconds(ASN1_TIME_to_tm(time, &parts) == 1 ? timegm(&parts) : 0));
}

}  // namespace

std::vector<Certificate> read_certificates(std::string_view pem) {
  const Bio bio(BIO_new_mem_buf(pem.empty() ? "" : pem.data(), static_cast<int>(pem.size())));
  const auto ask_no_passphrase = [](char*, int, int, void*) { return -1; };
  std::vector<Certificate> all;
  while (const Owned<X509, X509_free> certificate{
      PEM_read_bio_X509_AUX(bio.get(), nullptr, ask_no_passphrase, nullptr)}) {
    const std::string subject = written_by([&](BIO* out) {
      const auto flags = XN_FLAG_RFC2253 & ~static_cast<unsigned long>(ASN1_STRFLGS_ESC_MSB);
      return X509_NAME_print_ex(out, X509_get_subject_name(certificate.get()), 0, flags) >= 0 ? 1
                                                                                              : 0;
    });
    all.push_back({printable(subject), time_of(X509_get0_notBefore(certificate.get())),
                   time_of(X509_get0_notAfter(certificate.get()))});
  }
  ERR_clear_error();
  return all;
}

std::string make_self_signed_certificate(const std::vector<std::string>& names, Time now,
                                         Days lifetime) {
  const Owned<EVP_PKEY, EVP_PKEY_free> key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"));
  const Owned<X509, X509_free> owned(X509_new());
  const Owned<BIGNUM, BN_free> serial(BN_new());
  X509* certificate = owned.get();
  must(key && owned && serial && BN_rand(serial.get(), 127, BN_RAND_TOP_ANY, BN_RAND_BOTTOM_ANY),
       "start a certificate");

  X509_set_version(certificate, X509_VERSION_3);
  BN_to_ASN1_INTEGER(serial.get(), X509_get_serialNumber(certificate));
  ASN1_TIME_set(X509_getm_notBefore(certificate), (now - Days(1)).time_since_epoch().count());
  ASN1_TIME_set(X509_getm_notAfter(certificate), (now + lifetime).time_since_epoch().count());
  X509_NAME* subject = X509_get_subject_name(certificate);
  const std::string common_name = names.front().substr(0, 64);
  X509_NAME_add_entry_by_txt(subject, "CN", MBSTRING_UTF8, bytes_of(common_name),
                             static_cast<int>(common_name.size()), -1, 0);
  X509_set_issuer_name(certificate, subject);
  X509_set_pubkey(certificate, key.get());

  std::vector<std::string> alternatives;
  alternatives.reserve(names.size());
  for (const std::string& name : names) {
    alternatives.push_back((is_ip_address(name) ? "IP:" : "DNS:") + name);
  }
  add_extension(certificate, NID_subject_alt_name, join(alternatives, ","));
  add_extension(certificate, NID_basic_constraints, "critical,CA:FALSE");
  add_extension(certificate, NID_ext_key_usage, "serverAuth");
  must(X509_sign(certificate, key.get(), sha256_method()) > 0, "sign a certificate");

  return written_by([&](BIO* bio) {
    return PEM_write_bio_PrivateKey(bio, key.get(), nullptr, nullptr, 0, nullptr, nullptr) == 1
               ? PEM_write_bio_X509(bio, certificate)
               : 0;
  });
}

}  // namespace leasehold::crypto
