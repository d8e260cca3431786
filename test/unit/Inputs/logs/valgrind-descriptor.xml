<?xml version="1.0"?>

<valgrindoutput>

<protocolversion>6</protocolversion>
<protocoltool>memcheck</protocoltool>

<preamble>
  <line>Memcheck, a memory error detector</line>
  <line>Copyright (C) 2002-2026, and GNU GPL'd, by Julian Seward et al.</line>
  <line>Using Valgrind-3.27.1 and LibVEX; rerun with -h for copyright info</line>
  <line>Command: ../plain d</line>
</preamble>

<pid>11046</pid>
<ppid>11008</ppid>
<tool>memcheck</tool>

<args>
  <vargv>
    <exe>/build/new/bin/valgrind</exe>
    <arg>--track-fds=yes</arg>
    <arg>--xml=yes</arg>
    <arg>--xml-file=../out/vgnew.xml</arg>
  </vargv>
  <argv>
    <exe>../plain</exe>
    <arg>d</arg>
  </argv>
</args>

<status>
  <state>RUNNING</state>
  <time>00:00:00:00.032 </time>
</status>

<status>
  <state>FINISHED</state>
  <time>00:00:00:00.447 </time>
</status>

<error>
  <unique>0x0</unique>
  <tid>1</tid>
  <kind>FdNotClosed</kind>
  <fd>3</fd>
  <path>/dev/null</path>
  <what>Open file descriptor 3: /dev/null</what>
  <stack>
    <frame>
      <ip>0x4965011</ip>
      <obj>/usr/lib/x86_64-linux-gnu/libc.so.6</obj>
      <fn>open</fn>
      <dir>./io/../sysdeps/unix/sysv/linux</dir>
      <file>open64.c</file>
      <line>41</line>
    </frame>
    <frame>
      <ip>0x4001348</ip>
      <obj>/build/plain</obj>
      <fn>descriptor</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>49</line>
    </frame>
    <frame>
      <ip>0x400144A</ip>
      <obj>/build/plain</obj>
      <fn>main</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>67</line>
    </frame>
  </stack>
</error>

<heap_summary>
  <memory_in_use_at_exit>
    <bytes>0</bytes>
    <blocks>0</blocks>
  </memory_in_use_at_exit>
  <total_heap_usage>
    <allocs>0</allocs>
    <frees>0</frees>
    <bytes_allocated>0</bytes_allocated>
  </total_heap_usage>
</heap_summary>

<all_heap_blocks_freed>true</all_heap_blocks_freed>

<errorcounts>
</errorcounts>

<suppcounts>
</suppcounts>

<error_summary>
  <errors>1</errors>
  <error_contexts>1</error_contexts>
  <suppressed>0</suppressed>
  <suppressed_contexts>0</suppressed_contexts>
</error_summary>

</valgrindoutput>
