# cython: language_level=3, infer_types=True, cdivision=True, cpow=True, wraparound=False
# cython: initializedcheck=False, auto_pickle=False, binding=False, always_allow_keywords=True
# The compiled forms of the names in pypartsm/core/numerics/kernel.py. The kernels follow this text.

cimport cython
from libc.math cimport INFINITY as INF, NAN, exp, fabs, floor, isfinite, isnan, lgamma, log, sqrt, tanh

import numpy as np

cdef extern from *:
    """
    #if defined(_M_X64) && defined(_MSC_VER)
        #include <windows.h>
        #define HAS_AVX2 IsProcessorFeaturePresent(40)
    #elif defined(__x86_64__)
        #define HAS_AVX2 __builtin_cpu_supports("avx2")
    #else
        #define HAS_AVX2 0
    #endif
    """
    bint HAS_AVX2

PROCESSOR_HAS_AVX2 = HAS_AVX2


cdef int require(bint condition) except -1:
    if not condition:
        raise ValueError("The arguments of a kernel do not fit together.")
    return 0


ctypedef fused number:
    Py_ssize_t
    double


cdef inline number magnitude(number x) noexcept nogil:
    if number is double:
        return fabs(x)
    else:
        return -x if x < 0 else x


# Python's % and //, which differ from C's below zero. As in NumPy, a divisor of zero gives zero.
cdef inline Py_ssize_t modulo(Py_ssize_t a, Py_ssize_t b) noexcept nogil:
    cdef Py_ssize_t rest = a % b if b != 0 and b != -1 else 0
    return rest + b if rest != 0 and (rest < 0) != (b < 0) else rest


cdef inline Py_ssize_t floor_divide(Py_ssize_t a, Py_ssize_t b) noexcept nogil:
    if b == 0 or b == -1:
        return a * b
    return a // b - (a % b != 0 and (a < 0) != (b < 0))

