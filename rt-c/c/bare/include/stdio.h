/* The part of <stdio.h> that langc has for bare metal. */
#pragma once

#define EOF (-1)

int getchar(void);
int putchar(int);
int puts(const char *);
