#include "common/base/text.hpp"
#include "daemon/site/doctor/doctor.hpp"

namespace leasehold::site {

Finding examine_mail(const Config& config, bool send_test,
                     const std::optional<protocol::Warning>& trouble) {
  using Verdict = Finding::Outcome;
  if (config.mail_to.empty()) {
    return {"mail", send_test ? Verdict::failed : Verdict::skipped, "alerts are not mailed",
            send_test ? "Set 'server', 'from' and 'to' under [mail]." : ""};
  }
  if (!send_test) {
    return trouble
               ? Finding{"mail", Verdict::warning, "the daemon's mail is failing", trouble->message}
               : Finding{"mail", Verdict::skipped, "to try it, add --send-test-mail"};
  }
  const auto [reached, status] =
      mail::send(config.mail,
                 {config.mail_to, fmt::format("Leasehold on {}: a test", host_name()),
                  "Alerts from this license server will reach you."},
                 system_clock().now());
  const std::string sent = "sent a test to " + join(reached, ", ");
  if (status) {
    return {"mail", Verdict::ok, sent};
  }
  const std::string message = reached.empty()
                                  ? status.error().message
                                  : fmt::format("{}, but {}", sent, status.error().message);
  if (status.error().code == "mail_deferred") {
    return {"mail", reached.empty() ? Verdict::failed : Verdict::warning, message,
            "The server asks to be tried later, and the daemon does so with its alerts. If this "
            "lasts, ask the mail server's admin."};
  }
  return {"mail", Verdict::failed, message, "Correct the settings under [mail]."};
}

}  // namespace leasehold::site
