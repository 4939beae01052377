#include "kernel.hpp"

#include <algorithm>

KERNEL Int result_length() { return static_cast<Int>(result.size()); }

KERNEL Int take_result(Int* destination) {
    std::copy(result.begin(), result.end(), destination);
    std::vector<Int>().swap(result);
    return 1;
}
