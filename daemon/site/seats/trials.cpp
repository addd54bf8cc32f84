#include "daemon/site/seats/trials.hpp"

#include <algorithm>

#include "common/base/text.hpp"
#include "common/base/time_text.hpp"

namespace leasehold::site {

Json Trial::to_json() const {
  return Json::object({{"started_at", started_at}, {"uses", uses}, {"sessions", sessions}});
}

Trial Trial::read(Fields fields) {
  return *fields.finish(
      Trial{fields.time("started_at"), fields.integer("uses"), fields.texts("sessions")});
}

Result<TrialStep> use_trial(std::optional<Trial> trial, const protocol::Terms& terms,
                            const SeatRequest& request, Time now) {
  constexpr size_t sessions_remembered = 8;
  TrialStep step{std::move(trial).value_or(Trial{now})};
  if (step.trial.started_at > now + protocol::clock_tolerance) {
    step.trial.started_at = now;  // it began under a clock that was ahead
  }
  if (terms.trial > Days(0)) {
    step.ends_at = step.trial.started_at + terms.trial;
    if (now >= *step.ends_at) {
      return fail("trial_ended", "this device's trial of {} ended at {}", terms.product,
                  format_time(*step.ends_at));
    }
  }
  if (terms.trial_uses == 0) {
    return step;
  }
  auto& sessions = step.trial.sessions;
  const std::string session = request.holder().hex();
  if (request.session_id.empty() || std::ranges::find(sessions, session) == sessions.end()) {
    if (step.trial.uses >= terms.trial_uses) {
      return fail("trial_ended", "this device's trial of {} ended after {}", terms.product,
                  count_of(terms.trial_uses, "use"));
    }
    ++step.trial.uses;
    sessions.insert(sessions.begin(), session);
    sessions.resize(std::min(sessions.size(), sessions_remembered));
  }
  step.uses_left = std::max<int64_t>(terms.trial_uses - step.trial.uses, 0);
  return step;
}

}  // namespace leasehold::site
