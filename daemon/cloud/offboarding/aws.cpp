#include <array>

#include "common/base/text.hpp"
#include "common/cli/settings.hpp"
#include "daemon/cloud/offboarding/provider.hpp"
#include "daemon/cloud/offboarding/xml_values.hpp"

namespace leasehold::cloud {
namespace {

// Something that makes DeleteUser fail while the user has it.
struct Attachment {
  const char* list_action;
  const char* element;  // that holds each one's name in the list
  const char* remove_action;
  const char* parameter;
};

// Keys come first: once they are gone, so is the access, whatever fails later.
constexpr std::array<Attachment, 8> iam_attachments{{
    {"ListAccessKeys", "AccessKeyId", "DeleteAccessKey", "AccessKeyId"},
    {"ListSigningCertificates", "CertificateId", "DeleteSigningCertificate", "CertificateId"},
    {"ListSSHPublicKeys", "SSHPublicKeyId", "DeleteSSHPublicKey", "SSHPublicKeyId"},
    {"ListServiceSpecificCredentials", "ServiceSpecificCredentialId",
     "DeleteServiceSpecificCredential", "ServiceSpecificCredentialId"},
    {"ListUserPolicies", "member", "DeleteUserPolicy", "PolicyName"},
    {"ListAttachedUserPolicies", "PolicyArn", "DetachUserPolicy", "PolicyArn"},
    {"ListGroupsForUser", "GroupName", "RemoveUserFromGroup", "GroupName"},
    {"ListMFADevices", "SerialNumber", "DeactivateMFADevice", "SerialNumber"},
}};

class IamUser {
 public:
  IamUser(const Revocation& revocation, std::string endpoint, http::AwsSigning signing)
      : revocation_(revocation), endpoint_(std::move(endpoint)), signing_(std::move(signing)) {}

  Result<std::string> remove() {
    if (const auto user = call("GetUser"); !user) {
      return is_gone(user.error()) ? Result<std::string>("the user does not exist") : user.error();
    }
    for (const Attachment& attachment : iam_attachments) {
      LEASEHOLD_CHECK(clear(attachment));
      // The password goes straight after the keys, and before the second factor that guards it.
      if (&attachment == &iam_attachments.front()) {
        LEASEHOLD_CHECK(take_away("DeleteLoginProfile"));
      }
    }
    const int64_t attached = removed_;
    LEASEHOLD_CHECK(take_away("DeleteUser"));
    return fmt::format("deleted the user and {}", count_of(attached, "attached item"));
  }

 private:
  static bool is_gone(const Error& error) { return error.code == "NoSuchEntity"; }

  // An error's code is IAM's.
  Result<XmlValues> call(const std::string& action, http::Headers form = {}) {
    // Without UserName, several actions would apply to the caller's own user. This one takes none.
    if (action != "DeleteVirtualMFADevice") {
      form.emplace_back("UserName", revocation_.credential.target);
    }
    form.insert(form.end(), {{"Action", action}, {"Version", "2010-05-08"}});
    http::Call request = http::form_call(endpoint_, form);
    request.aws = signing_;
    LEASEHOLD_TRY(answer, revocation_.client.send(request));
    auto values = XmlValues::parse(answer.body);
    if (values && answer.status == 200 && values->root == action + "Response") {
      return values;
    }
    if (!values || values->root != "ErrorResponse") {
      return fail("refused", "{} was answered {}, in a form that is not IAM's", action,
                  answer.status);
    }
    return fail(values->first("Code"), "IAM answered {} with {} {}: {}", action, answer.status,
                values->first("Code"), values->first("Message"));
  }

  Status take_away(const std::string& action, const http::Headers& form = {}) {
    const auto answer = call(action, form);
    removed_ += answer ? 1 : 0;
    return answer || is_gone(answer.error()) ? Status() : answer.error();
  }

  // Every page is read before anything is removed, as removing would shift the pages.
  Result<std::vector<std::string>> list(const Attachment& attachment) {
    std::vector<std::string> names;
    for (http::Headers form;;) {
      LEASEHOLD_TRY(page, call(attachment.list_action, form));
      const auto found = page.all(attachment.element);
      names.insert(names.end(), found.begin(), found.end());
      if (page.first("IsTruncated") != "true") {
        return names;
      }
      form = {{"Marker", page.first("Marker")}};
    }
  }

  Status clear(const Attachment& attachment) {
    LEASEHOLD_TRY(names, list(attachment));
    for (const std::string& name : names) {
      const http::Headers form{{attachment.parameter, name}};
      LEASEHOLD_CHECK(take_away(attachment.remove_action, form));
      if (attachment.parameter == std::string_view("SerialNumber") &&
          name.find(":mfa/") != std::string::npos) {
        LEASEHOLD_CHECK(take_away("DeleteVirtualMFADevice", form));
      }
    }
    return {};
  }

  const Revocation& revocation_;
  std::string endpoint_;
  http::AwsSigning signing_;
  int64_t removed_ = 0;
};

}  // namespace

Revoker aws_revoker(cli::Settings& settings) {
  const http::AwsSigning signing{settings.text("offboarding.aws.region", "us-east-1"), "iam",
                                 settings.text("offboarding.aws.access_key_id"),
                                 settings.secret("offboarding.aws.secret_access_key")};
  const std::string endpoint =
      read_endpoint(settings, "offboarding.aws.endpoint", "https://iam.amazonaws.com/");
  if (!is_set_up(settings, "offboarding.aws",
                 {{"access_key_id", signing.access_key_id},
                  {"secret_access_key", signing.secret_access_key}})) {
    return {};
  }
  return
      [=](const Revocation& revocation) { return IamUser(revocation, endpoint, signing).remove(); };
}

}  // namespace leasehold::cloud
