using System;
using System.Runtime.InteropServices;

namespace Leasehold
{
/// <summary>What Mono needs on Linux, and no other runtime does.</summary>
internal static class MonoOnLinux
{
    private const int SigUnblock = 1;

    // A sigset_t of signals 33 to 64. glibc keeps the first for itself.
    private static readonly ulong[] RealTime = new ulong[16];

    private static readonly bool IsRunning =
        Type.GetType("Mono.Runtime") != null && Environment.OSVersion.Platform == PlatformID.Unix;

    /// <summary>Mono sets up the terminal to watch for Ctrl-C, which stops such a job.</summary>
    internal static bool IsBackgroundJob => IsRunning && tcgetpgrp(0) != getpgrp();

    /// <summary>
    /// Mono stops each thread that has ever run managed code with a real-time signal, and waits for
    /// its answer. The library's threads block all signals, so a collection or the exit would hang.
    /// </summary>
    internal static void UnblockSignals()
    {
        if (IsRunning)
        {
            RealTime[0] = ulong.MaxValue << 32;
            pthread_sigmask(SigUnblock, RealTime, IntPtr.Zero);
        }
    }

    [DllImport("libpthread.so.0")]
    private static extern int pthread_sigmask(int how, ulong[] signals, IntPtr before);

    [DllImport("libc.so.6")]
    private static extern int tcgetpgrp(int descriptor);

    [DllImport("libc.so.6")]
    private static extern int getpgrp();
}
}
