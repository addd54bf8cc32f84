using System;
using System.Collections.Generic;
using System.Diagnostics;
using System.IO;
using System.Reflection;
using System.Threading;

namespace Leasehold
{
/// <summary>
/// Keeps open seats from the garbage collector, and releases them when the process ends. The
/// library does that only if its own C run-time library sees an exit().
/// </summary>
internal static class OpenSeats
{
    private const int PartingMilliseconds = 4000;

    private static readonly ConsoleCancelEventHandler CtrlC = OnCtrlC;

    // Its lock guards `watching` too.
    private static readonly List<Handle> Handles = new List<Handle>();
    private static bool watching;

    internal static void Add(Handle handle)
    {
        lock (Handles)
        {
            Handles.Add(handle);
            if (!watching)
            {
                watching = true;
                WatchForTheEnd();
            }
        }
    }

    internal static void Remove(Handle handle)
    {
        lock (Handles)
        {
            Handles.Remove(handle);
        }
    }

    private static List<Handle> All()
    {
        lock (Handles)
        {
            return new List<Handle>(Handles);
        }
    }

    private static void WatchForTheEnd()
    {
        AppDomain domain = AppDomain.CurrentDomain;
        domain.ProcessExit += (sender, end) => ReleaseAll();
        domain.UnhandledException += OnUnhandledException;
        // The process goes on, and the library must not call into what is unloaded.
        domain.DomainUnload += (sender, end) => All().ForEach(handle => handle.Close());
        try
        {
            if (!MonoOnLinux.IsBackgroundJob)
            {
                Console.CancelKeyPress += CtrlC;
            }
        }
        catch (IOException)
        {
            // With no console there is no Ctrl-C.
        }
    }

    private static void OnUnhandledException(object sender, UnhandledExceptionEventArgs thrown)
    {
        if (thrown.IsTerminating)
        {
            ReleaseAll();
        }
    }

    // Ctrl-C raises no ProcessExit. An app that cancels it goes on, and must keep its seats.
    private static void OnCtrlC(object sender, ConsoleCancelEventArgs press)
    {
        if (!press.Cancel && !LaterHandlerMayCancel())
        {
            ReleaseAll();
        }
    }

    // Console does not publish its handlers, and each runtime has its own name for their field.
    private static bool LaterHandlerMayCancel()
    {
        const BindingFlags hidden = BindingFlags.NonPublic | BindingFlags.Static;
        foreach (FieldInfo field in typeof(Console).GetFields(hidden))
        {
            if (field.FieldType == typeof(ConsoleCancelEventHandler))
            {
                Delegate[] handlers = ((Delegate)field.GetValue(null))?.GetInvocationList();
                return handlers == null || !CtrlC.Equals(handlers[handlers.Length - 1]);
            }
        }
        return true;
    }

    // All at once, so that a silent site delays the end only once.
    private static void ReleaseAll()
    {
        List<Thread> releases = All().ConvertAll(handle => new Thread(handle.ReleaseAfterAnyClose));
        foreach (Thread release in releases)
        {
            release.IsBackground = true;
            release.Start();
        }
        Stopwatch clock = Stopwatch.StartNew();
        foreach (Thread release in releases)
        {
            release.Join((int)Math.Max(0, PartingMilliseconds - clock.ElapsedMilliseconds));
        }
    }
}
}
