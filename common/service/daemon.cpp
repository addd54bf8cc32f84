#include "common/service/daemon.hpp"

#include <malloc.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "common/base/clock.hpp"
#include "common/base/text.hpp"
#include "common/service/log.hpp"

namespace leasehold::service {
namespace {

sigset_t handled_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) {
    sigaddset(&signals, number);
  }
  return signals;
}

}  // namespace

void prepare_process() {
  const sigset_t signals = handled_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size is then just a failed write
  umask(0077);
  // Left to adapt, glibc keeps in each worker's heap the megabytes that one large document needed.
  mallopt(M_MMAP_THRESHOLD, 256 * 1024);
  mallopt(M_TRIM_THRESHOLD, 1024 * 1024);
  if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
  }
}

Result<FileDescriptor> lock_state_folder(const std::string& folder) {
  auto lock = lock_file(folder + "/serve.lock");
  if (!lock && lock.error().code == "locked") {
    return fail("locked",
                "another daemon is using the state folder {}; stop it, or choose another "
                "--state",
                folder);
  }
  return lock;
}

void run_until_stopped(const Lifecycle& lifecycle) {
  std::printf("listening on %s\n", lifecycle.url.c_str());
  std::fflush(stdout);
  sd_notify(0, "READY=1");

  uint64_t watchdog_microseconds = 0;
  const bool watched = sd_watchdog_enabled(0, &watchdog_microseconds) > 0;
  const uint64_t pause =
      std::min<uint64_t>(watched ? watchdog_microseconds / 3 : UINT64_MAX, 999'999);
  const timespec timeout{0, static_cast<long>(pause * 1000)};
  const sigset_t signals = handled_signals();
  for (;;) {
    const int number = sigtimedwait(&signals, nullptr, &timeout);
    if (number == SIGTERM || number == SIGINT) {
      break;
    }
    if (number == SIGHUP) {
      lifecycle.reload();
    }
    if (watched && lifecycle.is_healthy()) {
      sd_notify(0, "WATCHDOG=1");
    } else if (watched) {
      log::error("service.stalled", "requests are not being answered; systemd will restart us");
    }
    log::summarise_repeats();
  }
  sd_notify(0, "STOPPING=1");
  log::info("service.stopping", "shutting down");
}

void report_status(const std::string& text) { sd_notify(0, ("STATUS=" + printable(text)).c_str()); }

std::string credential_path(const std::string& name) {
  const char* folder = std::getenv("CREDENTIALS_DIRECTORY");
  if (folder == nullptr) {
    return {};
  }
  std::string path = fmt::format("{}/{}", folder, name);
  return file_exists(path) ? path : std::string();
}

}  // namespace leasehold::service
