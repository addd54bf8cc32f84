using System;

namespace Leasehold
{
/// <summary>The first call of the native library, which explains a failure to load it.</summary>
internal static class Loader
{
    internal static string LoadAndGetVersion()
    {
        try
        {
            return Utf8.Decode(NativeMethods.leasehold_version());
        }
        catch (DllNotFoundException cause)
        {
            throw Unsupported(cause);
        }
        catch (BadImageFormatException cause)
        {
            throw Unsupported(cause);
        }
    }

    private static Exception Unsupported(Exception cause)
    {
        string message = $"Cannot load the native library {NativeMethods.Library} into this " +
                         $"{IntPtr.Size * 8}-bit process on {Environment.OSVersion}. It runs on " +
                         "Linux (x86-64 and aarch64, glibc 2.28) and Windows (x86-64), and must " +
                         "be shipped with the app.";
        return new PlatformNotSupportedException(message, cause);
    }
}
}
