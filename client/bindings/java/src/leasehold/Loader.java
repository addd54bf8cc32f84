package leasehold;

import com.sun.jna.Native;
import com.sun.jna.Platform;
import java.io.File;
import java.io.IOException;
import java.net.URL;

/** Loads the native library that is in the jar, and never another of the same name. */
final class Loader {
  /** pack.sh puts the vendor's name here. */
  private static final String NAME = "leasehold";

  private static Api api;

  private Loader() {}

  /** Not a static initializer, whose second failure would no longer give the reason. */
  static synchronized Api api() {
    if (api == null) {
      api = load("/META-INF/native/" + NAME + "/" + fileForThisPlatform());
    }
    return api;
  }

  private static String fileForThisPlatform() {
    if (Platform.isWindows() && "x86-64".equals(Platform.ARCH)) {
      return "windows-x86_64/" + NAME + ".dll";
    }
    if (Platform.isLinux() && "x86-64".equals(Platform.ARCH)) {
      return "linux-x86_64/lib" + NAME + ".so.1";
    }
    if (Platform.isLinux() && "aarch64".equals(Platform.ARCH)) {
      return "linux-aarch64/lib" + NAME + ".so.1";
    }
    throw new UnsupportedOperationException(
        NAME + " runs on Linux (x86-64 and aarch64) and Windows (x86-64), and not on "
            + System.getProperty("os.name") + " (" + System.getProperty("os.arch") + ")");
  }

  private static Api load(String resource) {
    URL source = Loader.class.getResource(resource);
    if (source == null) {
      throw new UnsatisfiedLinkError(resource + " is missing from the jar");
    }
    try {
      File file = Native.extractFromResourcePath(resource, Loader.class.getClassLoader());
      try {
        return Native.load(file.getAbsolutePath(), Api.class);
      } finally {
        if (!"file".equals(source.getProtocol())) {
          discard(file);
        }
      }
    } catch (IOException | UnsatisfiedLinkError cause) {
      Error error = new UnsatisfiedLinkError(
          "cannot load " + NAME + ", which needs a jna.tmpdir that programs may run from, and on"
              + " Linux glibc 2.28: " + cause.getMessage());
      error.initCause(cause);
      throw error;
    }
  }

  /** Windows cannot delete a loaded DLL. At its next start, JNA deletes what is marked so. */
  private static void discard(File copy) throws IOException {
    if (!copy.delete()) {
      new File(copy.getPath() + ".x").createNewFile();
    }
  }
}
