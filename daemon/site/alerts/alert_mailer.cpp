#include "daemon/site/alerts/alert_mailer.hpp"

#include <algorithm>

#include "common/admin/commands.hpp"
#include "common/base/text.hpp"
#include "common/service/log.hpp"
#include "daemon/site/store/history.hpp"
#include "daemon/site/store/sqlite_store.hpp"

namespace leasehold::site {
namespace {

constexpr const char* mailed_value = "mailed_alerts";

std::string key_for_one(const Alert& alert, const std::string& address) {
  return fmt::format("{} to {}", alert.key, tag_of(address));
}

mail::Message alert_message(const std::vector<Alert>& alerts, const std::vector<std::string>& to,
                            const std::string& page) {
  const std::string host = host_name().empty() ? "the license server" : host_name();
  mail::Message message{
      .to = to,
      .subject =
          fmt::format("Leasehold on {}: {}{}", host, alerts.front().subject,
                      alerts.size() > 1 ? fmt::format(" (and {} more)", alerts.size() - 1) : "")};
  for (const Alert& alert : alerts) {
    message.body += printable(alert.text) + "\n\n";
  }
  message.body += named("Status page: {}\nOn {}: leasehold status\n", page, host);
  return message;
}

}  // namespace

AlertMailer::AlertMailer(Appliance& appliance)
    : appliance_(appliance), thread_(Seconds(1), [this] { run(); }) {}

void AlertMailer::take_up(const std::shared_ptr<Site>& site,
                          const std::shared_ptr<const Config>& config) {
  if (std::exchange(config_, config) != config) {  // a reload may have mended the settings
    retry_at_ = retry_pause_ = Seconds(0);
  }
  // A full disk may keep the database from being read, and must be mailed all the same.
  if (loaded_from_.lock() == site || site->journal().is_failing()) {
    return;
  }
  auto reader = store::Database::open_reader(database_file(config->state));
  const Json stored = stored_json(read_values(reader, {mailed_value}), mailed_value);
  Fields fields(stored);
  for (const std::string& key : fields.names()) {
    mailed_[key] = fields.time(key);
  }
  loaded_from_ = site;
}

void AlertMailer::run() {
  const auto config = appliance_.config();
  Mailed lasting;
  std::vector<Alert> fresh;
  Time now;
  if (const auto site = appliance_.site(); site && !config->mail_to.empty()) {
    take_up(*site, config);
    const Use use = (*site)->desk().use();
    now = use.overview->floor;  // which a wrong clock does not move
    fresh = present_alerts(use, (*site)->journal().is_failing(), appliance_.hazards().all());
  } else {
    note_attempt({});
    return;
  }
  for (const auto& [key, quiet_until] : mailed_) {
    if (now < quiet_until || std::ranges::find(fresh, key, &Alert::key) != fresh.end()) {
      lasting[key] = quiet_until;
    }
  }
  std::erase_if(fresh, [&](const Alert& alert) { return lasting.contains(alert.key); });
  Mailed partly = mailed_;
  if (fresh.empty()) {
    note_attempt({});
  } else if (appliance_.clock().uptime() >= retry_at_) {
    note_attempt(send_what_is_due(fresh, *config, partly));
  }
  for (const Alert& alert : fresh) {
    const auto has_it = [&](const std::string& address) {
      return partly.contains(key_for_one(alert, address));
    };
    if (std::ranges::all_of(config->mail_to, has_it)) {
      lasting[alert.key] = alert.may_flap ? now + Days(1) : Time();
      continue;
    }
    for (const std::string& address : config->mail_to) {
      if (has_it(address)) {
        lasting[key_for_one(alert, address)] = Time();
      }
    }
  }
  remember(std::move(lasting));
}

// Recipients who lack the same alerts share a mail.
Status AlertMailer::send_what_is_due(const std::vector<Alert>& alerts, const Config& config,
                                     Mailed& mailed) {
  std::map<std::vector<Alert>, std::vector<std::string>> recipients;
  for (const std::string& address : config.mail_to) {
    std::vector<Alert> due = alerts;
    std::erase_if(due,
                  [&](const Alert& alert) { return mailed.contains(key_for_one(alert, address)); });
    recipients[due].push_back(address);
  }
  recipients.erase(std::vector<Alert>());
  Status status;
  for (const auto& [due, to] : recipients) {
    const mail::Outcome outcome = send(due, to, config);
    for (const Alert& alert : due) {
      for (const std::string& address : outcome.reached) {
        mailed[key_for_one(alert, address)] = Time();
      }
    }
    status = status ? outcome.status : status;
  }
  return status;
}

mail::Outcome AlertMailer::send(const std::vector<Alert>& alerts,
                                const std::vector<std::string>& to, const Config& config) {
  const std::string page = config.page_url.empty()
                               ? *admin::page_url(appliance_.server().address().to_string())
                               : config.page_url;
  const mail::Message message = alert_message(alerts, to, page);
  mail::Outcome outcome =
      mail::send(config.mail, message, appliance_.clock().now(), stop_.get_token());
  if (!outcome.reached.empty()) {
    log::info("mail.sent", "{}, to {}", message.subject, join(outcome.reached, ", "));
  }
  return outcome;
}

void AlertMailer::note_attempt(const Status& status) {
  if (status) {
    retry_pause_ = Seconds(0);
    appliance_.hazards().post("mail", {});
    return;
  }
  retry_pause_ = std::clamp<Seconds>(retry_pause_ * 2, Seconds(2), Minutes(15));
  retry_at_ = appliance_.clock().uptime() + retry_pause_;
  log::warning("mail.failed", "{}; trying again in {} s", status.error().message,
               retry_pause_.count());
  appliance_.hazards().post(
      "mail",
      {{"mail_failing", "An alert has not reached everyone by mail, and is being tried again",
        status.error().message,
        named("If this lasts, correct the settings under [mail], and run 'leasehold reload'.")}});
}

void AlertMailer::remember(Mailed mailed) {
  if (mailed == mailed_) {
    return;
  }
  mailed_ = std::move(mailed);
  if (const auto site = appliance_.site()) {
    (*site)->journal().append({ValueChange{mailed_value, Json(mailed_).dump()}});
  }
}

}  // namespace leasehold::site
