// Included first in the MinGW build, to give deg the macros that <windows.h> has under MSVC.
#pragma once

// MinGW's own library sets NOMINMAX and would not survive them, so all of it comes before.
#include <bits/stdc++.h>
#include <windows.h>

#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))
