<?xml version="1.0"?>

<valgrindoutput>

<protocolversion>4</protocolversion>
<protocoltool>memcheck</protocoltool>

<preamble>
  <line>Memcheck, a memory error detector</line>
  <line>Copyright (C) 2002-2022, and GNU GPL'd, by Julian Seward et al.</line>
  <line>Using Valgrind-3.19.0 and LibVEX; rerun with -h for copyright info</line>
  <line>Command: ../plain sldn</line>
</preamble>

<pid>10788</pid>
<ppid>10729</ppid>
<tool>memcheck</tool>

<args>
  <vargv>
    <exe>/usr/bin/valgrind.bin</exe>
    <arg>--leak-check=full</arg>
    <arg>--track-fds=yes</arg>
    <arg>--xml=yes</arg>
    <arg>--xml-file=../out/vg.xml</arg>
  </vargv>
  <argv>
    <exe>../plain</exe>
    <arg>sldn</arg>
  </argv>
</args>

<status>
  <state>RUNNING</state>
  <time>00:00:00:00.026 </time>
</status>

<error>
  <unique>0x0</unique>
  <tid>1</tid>
  <kind>InvalidRead</kind>
  <what>Invalid read of size 8</what>
  <stack>
    <frame>
      <ip>0x10923A</ip>
      <obj>/build/plain</obj>
      <fn>stale</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>24</line>
    </frame>
    <frame>
      <ip>0x109413</ip>
      <obj>/build/plain</obj>
      <fn>main</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>62</line>
    </frame>
  </stack>
  <auxwhat>Address 0x4a43048 is 8 bytes inside a block of size 16 free'd</auxwhat>
  <stack>
    <frame>
      <ip>0x484417B</ip>
      <obj>/usr/libexec/valgrind/vgpreload_memcheck-amd64-linux.so</obj>
      <fn>free</fn>
    </frame>
    <frame>
      <ip>0x10920B</ip>
      <obj>/build/plain</obj>
      <fn>user_free</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>19</line>
    </frame>
    <frame>
      <ip>0x109235</ip>
      <obj>/build/plain</obj>
      <fn>stale</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>23</line>
    </frame>
    <frame>
      <ip>0x109413</ip>
      <obj>/build/plain</obj>
      <fn>main</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>62</line>
    </frame>
  </stack>
  <auxwhat>Block was alloc'd at</auxwhat>
  <stack>
    <frame>
      <ip>0x48417B4</ip>
      <obj>/usr/libexec/valgrind/vgpreload_memcheck-amd64-linux.so</obj>
      <fn>malloc</fn>
    </frame>
    <frame>
      <ip>0x1091B8</ip>
      <obj>/build/plain</obj>
      <fn>grab</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>9</line>
    </frame>
    <frame>
      <ip>0x1091B8</ip>
      <obj>/build/plain</obj>
      <fn>user_new</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>12</line>
    </frame>
    <frame>
      <ip>0x109225</ip>
      <obj>/build/plain</obj>
      <fn>stale</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>22</line>
    </frame>
    <frame>
      <ip>0x109413</ip>
      <obj>/build/plain</obj>
      <fn>main</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>62</line>
    </frame>
  </stack>
</error>

<error>
  <unique>0x1</unique>
  <tid>1</tid>
  <kind>InvalidRead</kind>
  <what>Invalid read of size 8</what>
  <stack>
    <frame>
      <ip>0x10929E</ip>
      <obj>/build/plain</obj>
      <fn>null</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>36</line>
    </frame>
    <frame>
      <ip>0x10942C</ip>
      <obj>/build/plain</obj>
      <fn>main</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>64</line>
    </frame>
  </stack>
  <auxwhat>Address 0x8 is not stack'd, malloc'd or (recently) free'd</auxwhat>
</error>

<fatal_signal>
  <tid>1</tid>
  <signo>11</signo>
  <signame>SIGSEGV</signame>
  <sicode>1</sicode>
  <event>Access not within mapped region</event>
  <siaddr>0x8</siaddr>
  <stack>
    <frame>
      <ip>0x10929E</ip>
      <obj>/build/plain</obj>
      <fn>null</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>36</line>
    </frame>
    <frame>
      <ip>0x10942C</ip>
      <obj>/build/plain</obj>
      <fn>main</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>64</line>
    </frame>
  </stack>
</fatal_signal>


<status>
  <state>FINISHED</state>
  <time>00:00:00:00.388 </time>
</status>

  <stack>
    <frame>
      <ip>0x4956011</ip>
      <obj>/usr/lib/x86_64-linux-gnu/libc.so.6</obj>
      <fn>open</fn>
      <dir>./io/../sysdeps/unix/sysv/linux</dir>
      <file>open64.c</file>
      <line>41</line>
    </frame>
    <frame>
      <ip>0x109348</ip>
      <obj>/build/plain</obj>
      <fn>descriptor</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>49</line>
    </frame>
    <frame>
      <ip>0x10944A</ip>
      <obj>/build/plain</obj>
      <fn>main</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>67</line>
    </frame>
  </stack>
<error>
  <unique>0x3</unique>
  <tid>1</tid>
  <kind>Leak_DefinitelyLost</kind>
  <xwhat>
    <text>20 (16 direct, 4 indirect) bytes in 1 blocks are definitely lost in loss record 2 of 2</text>
    <leakedbytes>20</leakedbytes>
    <leakedblocks>1</leakedblocks>
  </xwhat>
  <stack>
    <frame>
      <ip>0x48417B4</ip>
      <obj>/usr/libexec/valgrind/vgpreload_memcheck-amd64-linux.so</obj>
      <fn>malloc</fn>
    </frame>
    <frame>
      <ip>0x1091B8</ip>
      <obj>/build/plain</obj>
      <fn>grab</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>9</line>
    </frame>
    <frame>
      <ip>0x1091B8</ip>
      <obj>/build/plain</obj>
      <fn>user_new</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>12</line>
    </frame>
    <frame>
      <ip>0x1092C3</ip>
      <obj>/build/plain</obj>
      <fn>leak</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>39</line>
    </frame>
    <frame>
      <ip>0x109436</ip>
      <obj>/build/plain</obj>
      <fn>main</fn>
      <dir>/src/app</dir>
      <file>users.c</file>
      <line>65</line>
    </frame>
  </stack>
</error>

<errorcounts>
  <pair>
    <count>1</count>
    <unique>0x1</unique>
  </pair>
  <pair>
    <count>1</count>
    <unique>0x0</unique>
  </pair>
</errorcounts>

<suppcounts>
</suppcounts>

</valgrindoutput>

