// Ports: a light runs along the lamps of port 1 and back.
// Each switch that is set on port 2 keeps its lamp lit.
#include <cflea.h>

void show(unsigned light) {
    unsigned lamps = light | inp2();
    outp1(lamps);
    printf("%08b\n", lamps);
    delay(100);
}

int main(void) {
    unsigned light = 0x01;

    for (; light != 0x80; light <<= 1)
        show(light);
    for (; light != 0; light >>= 1)
        show(light);
    return 0;
}
