#include "common/crypto/keys.hpp"

#include <bit>

#include "common/base/encoding.hpp"
#include "common/crypto/digest.hpp"
#include "common/crypto/windows/bcrypt.hpp"

// After windows.h, which it needs.
#include <wincrypt.h>

namespace leasehold::crypto {
namespace {

constexpr size_t coordinate_bytes = 32;

struct ImportedKey {
  std::shared_ptr<void> handle;
  Json members;
  size_t signature_bytes;
};

template <typename Header>
std::shared_ptr<void> import_key(BCRYPT_ALG_HANDLE algorithm, const wchar_t* form,
                                 const Header& header, std::string_view numbers, Json members,
                                 size_t signature_bytes) {
  const std::string blob =
      std::string(reinterpret_cast<const char*>(&header), sizeof header).append(numbers);
  BCRYPT_KEY_HANDLE key = nullptr;
  if (BCryptImportKeyPair(algorithm, nullptr, form, &key, bytes_of(blob), size_of(blob), 0) < 0) {
    return nullptr;
  }
  return std::make_shared<ImportedKey>(
      ImportedKey{{key, BCryptDestroyKey}, std::move(members), signature_bytes});
}

std::string_view without_leading_zeros(std::string_view number) {
  return number.substr(std::min(number.find_first_not_of('\0'), number.size()));
}

std::string_view text_of(const BYTE* bytes, size_t size) {
  return {reinterpret_cast<const char*>(bytes), size};
}

// Null if it is not DER of that type.
template <typename T>
std::shared_ptr<const T> decode(const char* type, std::string_view der) {
  void* decoded = nullptr;
  DWORD size = 0;
  if (CryptDecodeObjectEx(X509_ASN_ENCODING, type, bytes_of(der), size_of(der),
                          CRYPT_DECODE_ALLOC_FLAG, nullptr, static_cast<void*>(&decoded),
                          &size) == 0) {
    return nullptr;
  }
  return {static_cast<const T*>(decoded), [](const T* done) { LocalFree(const_cast<T*>(done)); }};
}

}  // namespace

PublicKey::Native PublicKey::read_der(std::string_view der) {
  constexpr std::string_view p256 = "\x06\x08\x2A\x86\x48\xCE\x3D\x03\x01\x07";
  const auto info = decode<CERT_PUBLIC_KEY_INFO>(X509_PUBLIC_KEY_INFO, der);
  if (!info) {
    return nullptr;
  }
  const std::string_view kind = info->Algorithm.pszObjId;
  const std::string_view key = text_of(info->PublicKey.pbData, info->PublicKey.cbData);
  if (kind == szOID_RSA_RSA) {
    const auto header = decode<BCRYPT_RSAKEY_BLOB>(CNG_RSA_PUBLIC_KEY_BLOB, key);
    if (!header) {
      return nullptr;
    }
    const auto* exponent = reinterpret_cast<const BYTE*>(header.get() + 1);
    return make_rsa(text_of(exponent + header->cbPublicExp, header->cbModulus),
                    text_of(exponent, header->cbPublicExp));
  }
  const auto& curve = info->Algorithm.Parameters;
  if (kind != szOID_ECC_PUBLIC_KEY || text_of(curve.pbData, curve.cbData) != p256 ||
      key.size() != 1 + 2 * coordinate_bytes || key.front() != '\x04') {
    return nullptr;
  }
  return make_p256(key.substr(1, coordinate_bytes), key.substr(1 + coordinate_bytes));
}

PublicKey::Native PublicKey::make_p256(std::string_view x, std::string_view y) {
  static auto* const algorithm = open_algorithm(BCRYPT_ECDSA_P256_ALGORITHM);
  if (x.size() != coordinate_bytes || y.size() != coordinate_bytes) {
    return nullptr;
  }
  return import_key(
      algorithm, BCRYPT_ECCPUBLIC_BLOB,
      BCRYPT_ECCKEY_BLOB{BCRYPT_ECDSA_PUBLIC_P256_MAGIC, coordinate_bytes},
      std::string(x).append(y),
      Json::object(
          {{"kty", "EC"}, {"crv", "P-256"}, {"x", to_base64url(x)}, {"y", to_base64url(y)}}),
      2 * coordinate_bytes);
}

PublicKey::Native PublicKey::make_rsa(std::string_view modulus, std::string_view exponent) {
  static auto* const algorithm = open_algorithm(BCRYPT_RSA_ALGORITHM);
  modulus = without_leading_zeros(modulus);
  exponent = without_leading_zeros(exponent);
  const ULONG bits = modulus.empty() ? 0
                                     : size_of(modulus) * 8 -
                                           std::countl_zero(static_cast<uint8_t>(modulus.front()));
  if (bits < 2048 || bits > 8192 || exponent.empty() || exponent == "\x01") {
    return nullptr;
  }
  return import_key(
      algorithm, BCRYPT_RSAPUBLIC_BLOB,
      BCRYPT_RSAKEY_BLOB{BCRYPT_RSAPUBLIC_MAGIC, bits, size_of(exponent), size_of(modulus)},
      std::string(exponent).append(modulus),
      Json::object({{"kty", "RSA"}, {"n", to_base64url(modulus)}, {"e", to_base64url(exponent)}}),
      modulus.size());
}

Json PublicKey::members_of(const Native& key) {
  return static_cast<ImportedKey*>(key.get())->members;
}

bool PublicKey::verifies(std::string_view message, std::string_view signature) const {
  const auto& key = *static_cast<ImportedKey*>(key_.get());
  const std::string digest = sha256(message);
  const bool is_rsa = algorithm_ == Algorithm::rs256;
  BCRYPT_PKCS1_PADDING_INFO padding{BCRYPT_SHA256_ALGORITHM};
  return signature.size() == key.signature_bytes &&
         BCryptVerifySignature(key.handle.get(), is_rsa ? &padding : nullptr, bytes_of(digest),
                               size_of(digest), bytes_of(signature), size_of(signature),
                               is_rsa ? BCRYPT_PAD_PKCS1 : 0) == 0;
}

// Nothing here makes a PrivateKey. The linker wants this all the same, as each document is signed
// in the file that verifies it.
std::string PrivateKey::sign(std::string_view /*message*/) const {
  throw Fault(fail("internal", "the client for Windows signs nothing"));
}

}  // namespace leasehold::crypto
