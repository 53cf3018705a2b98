/* Same algorithm as the program beside it. */
#include <stdio.h>
static int a[8192];
int main(void) {
    int n, primes = 0;
    unsigned sum = 0;
    if (scanf("%d", &n) != 1) return 1;
    for (; n >= 1; n--) {
        for (int i = 0; i < 8192; i++) a[i] = n;
        primes = 0;
        for (int i = 2; i < 8192; i++) {
            if (!a[i]) continue;
            primes++;
            sum = (sum * 31 + i) ^ a[i];
            for (int j = i + i; j < 8192; j += i) a[j] = 0;
        }
    }
    printf("%d\n%d\n", primes, (int)sum);
    return 0;
}
