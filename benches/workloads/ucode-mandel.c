/* Same algorithm as the program beside it. */
#include <stdio.h>
int main(void) {
    int n;
    unsigned total = 0;
    float sum = 0.0f;
    if (scanf("%d", &n) != 1) return 1;
    float pitch = 3.0f / (float)n;
    for (int row = 0; row < n; row++) {
        float ci = (float)row * pitch - 1.5f;
        for (int col = 0; col < n; col++) {
            float cr = (float)col * pitch - 2.0f, zr = 0.0f, zi = 0.0f;
            int steps = 0;
            for (; steps < 100; steps++) {
                float rr = zr * zr, ii = zi * zi;
                if (rr + ii > 4.0f) break;
                zi = 2.0f * zr * zi + ci;
                zr = rr - ii + cr;
            }
            total += steps;
            sum += zr;
        }
    }
    printf("%d\n%f\n", (int)total, sum);
    return 0;
}
