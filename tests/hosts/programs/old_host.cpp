// old_host PLUGIN URL: an app with its own OpenSSL 1.1, libcurl and libstdc++, all of them in use
// before and after its plug-in takes a seat. It exports them, as plug-in hosts do.
#include <curl/curl.h>
#include <dlfcn.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include <atomic>
#include <iostream>
#include <stdexcept>

namespace {

using Listener = void (*)(int, const char*, const char*, void*);

void require(bool condition, const char* what) {
  if (!condition) {
    throw std::runtime_error(what);
  }
}

void use_own_libraries(const char* url) {
  SSL_CTX* context = SSL_CTX_new(TLS_client_method());
  require(context != nullptr, "the host's OpenSSL does not work");
  SSL_CTX_free(context);
  CURL* curl = curl_easy_init();
  curl_easy_setopt(curl, CURLOPT_URL, url);
  curl_easy_setopt(curl, CURLOPT_NOBODY, 1L);
  require(curl_easy_perform(curl) == CURLE_OK, "the host's libcurl does not work");
  curl_easy_cleanup(curl);
}

// As a listener does that was compiled with a header before 0.3.
void throwing_listener(int /*event*/, const char* /*code*/, const char* /*message*/, void* calls) {
  ++*static_cast<std::atomic<int>*>(calls);
  throw std::runtime_error("the listener failed");
}

void run(const char* plugin_file, const char* url) {
  use_own_libraries(url);
  void* plugin = dlopen(plugin_file, RTLD_NOW | RTLD_GLOBAL);
  require(plugin != nullptr, dlerror());

  BIO_new_file("/no/such/file", "r");
  const unsigned long pending = ERR_peek_last_error();
  require(reinterpret_cast<int (*)()>(dlsym(plugin, "plugin_take_seat"))() == 0, "no seat");
  require(pending != 0 && ERR_peek_last_error() == pending, "the host's error queue has changed");

  std::atomic<int> calls{0};
  reinterpret_cast<void (*)(Listener, void*)>(dlsym(plugin, "plugin_queue"))(throwing_listener,
                                                                             &calls);
  require(calls > 0, "the listener was not called");
  dlclose(plugin);
  use_own_libraries(url);
  std::cerr << OpenSSL_version(OPENSSL_VERSION) << ", " << curl_version() << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  try {
    require(argc == 3, "usage: old_host PLUGIN URL");
    run(argv[1], argv[2]);
  } catch (const std::exception& fault) {
    std::cerr << fault.what() << '\n';
    return 1;
  }
}
