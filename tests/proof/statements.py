"""Statements whose truth is known, as text in SymPy's names. Each row stands for a kind."""
# ruff: noqa: E501

import sympy as sp

x, y, z, a, b, t = sp.symbols("x y z a b t", real=True)
c, p = sp.symbols("c p", positive=True)
n, m = sp.symbols("n m", integer=True, positive=True)
k, j = sp.symbols("k j", integer=True)
NAMES = vars(sp) | {str(s): s for s in (x, y, z, a, b, t, c, p, n, m, k, j)}
NAMES |= {"R": sp.Rational, "D": sp.Derivative, "C": sp.binomial, "f": sp.Function("f"), "w": sp.Symbol("w")}
NAMES |= {"g": sp.Function("g"), "u": sp.Symbol("u", real=True)}
NAMES |= {name: sp.Symbol(name, positive=True) for name in "hq"}
NAMES |= {"hat": sp.Piecewise((0, x < -1), (1 + x, x < 0), (1 - x, x < 1), (0, True))}
NAMES |= {"unit": {x: sp.Interval(0, 1)}, "half": {x: sp.Interval(0, sp.oo)}}
NAMES |= {"square": {x: sp.Interval(0, 1), y: sp.Interval(0, 1)}, "e": sp.Symbol("e", even=True)}
NAMES |= {"bernstein": sp.binomial(n, k) * x**k * (1 - x) ** (n - k)}
NAMES |= {"szasz": sp.exp(-n * x) * (n * x) ** k / sp.factorial(k)}
NAMES |= {"baskakov": sp.binomial(n + k - 1, k) * x**k / (1 + x) ** (n + k)}


def rows(text):
    return [line for line in text.strip().splitlines() if line]


def arguments(row):
    return eval(f"({row},)", dict(NAMES))


# A star marks those that carry a certificate.
TRUE_IDENTITIES = rows("""
*(x + y)**5, expand((x + y)**5)
*1/(x - 1) - 1/(x + 1), 2/(x**2 - 1)
*(a**2 - b**2)/(a - b), a + b
*(x**2 - 1)/(x - 1), x + 1, {x: Interval(2, 3)}
*sqrt(x**2 + c**2) - x, c**2/(sqrt(x**2 + c**2) + x)
*D(sqrt(x**2 + c**2), x, 2), c**2/(x**2 + c**2)**R(3, 2)
*Max(0, 1 - Abs(x)), hat
*(Abs(x + 1) - 2*Abs(x) + Abs(x - 1))/2, hat
*Abs(x*(x - 1)), x - x**2, unit
*erf(x) + erfc(x), 1
*asinh(x), log(x + sqrt(x**2 + 1))
*sin(3*x), 3*sin(x) - 4*sin(x)**3
*tanh(x)**2 + sech(x)**2, 1
*4**n - 1, (2**n - 1)*(2**n + 1)
*D(f(x)**2, x), 2*f(x)*D(f(x), x)
*Sum(k**2, (k, 1, 10)), 385
*Matrix([x*(x + 1), 0]), Matrix([x**2 + x, 0])
sin(x + pi/4), (sin(x) + cos(x))/sqrt(2)
cos(x - pi/3), cos(x)/2 + sqrt(3)*sin(x)/2
cos(pi/7) - cos(2*pi/7) + cos(3*pi/7), R(1, 2)
sqrt(x**2 - 2*x + 1), Abs(x - 1)
*Piecewise(*[(j*x, (x >= j) & (x < j + 1)) for j in range(30)], (0, True)), Piecewise(*[(j*x, x < j + 1) for j in range(30)]), {x: Interval(0, 29)}
sqrt(1 - x**2), sqrt(1 - x)*sqrt(1 + x), {x: Interval(-1, 1)}
sqrt(3 + 2*sqrt(2)), 1 + sqrt(2)
sqrt(1 + sinh(x)**2), cosh(x)
log(c*p**2/6), log(c) + 2*log(p) - log(2) - log(3)
log(sqrt(x**2 + 1) - x), -asinh(x)
log(1 + exp(x)) - log(1 + exp(-x)), x
atan(c) + atan(1/c), pi/2
4*atan(R(1, 5)) - atan(R(1, 239)), pi/4
asin(x) + acos(x), pi/2, {x: Interval(-1, 1)}
asin(x/sqrt(1 + x**2)), atan(x)
exp(x/(1 + c))*exp(y/c), exp((x*c + y*(1 + c))/(c + c**2))
Max(x, y) + Min(x, y), x + y
Max(x, y), (x + y + Abs(x - y))/2
Abs(x**2 - 2), Max(x**2 - 2, 2 - x**2)
Abs(x**3 - x - 1)**2, sign(x**3 - x - 1)*Abs(x**3 - x - 1)*(x**3 - x - 1)
x*sinc(x), sin(x)
floor(k/2) + ceiling(k/2), k
floor(2*x), floor(x) + floor(x + R(1, 2)), {x: Interval(-2, 2)}
Mod(e**2, 4), 0
(-1)**(k**2), (-1)**k
gamma(c + 2), c*(c + 1)*gamma(c)
gamma(c)*gamma(c + R(1, 2)), 2**(1 - 2*c)*sqrt(pi)*gamma(2*c)
C(n, k) + C(n, k + 1), C(n + 1, k + 1)
k*C(n, k), n*C(n - 1, k - 1)
x**(n + 1) - x**n, x**n*(x - 1)
D(x*Abs(x), x), 2*Abs(x)
D(Abs(x)**3, x, 2), 6*Abs(x)
D(hat, x), -1, {x: Interval.open(0, 1)}
D(Integral(t**2, (t, 0, x)), x), x**2
Limit(Abs(x)/x, x, 0), 1
Limit(Abs(x)/x, x, 0, '-'), -1
Limit((1 - cos(x))/x**2, x, 0, '+-'), R(1, 2)
Limit((tan(x) - sin(x))/x**3, x, 0), R(1, 2)
Limit((1 + x/n)**n, n, oo), exp(x)
Limit(x*log(x), x, 0), 0
Limit(x**x, x, 0), 1
Limit(sqrt(x**2 + x) - x, x, oo), R(1, 2)
Limit(x**n*exp(-x), x, oo), 0
Limit(x*sin(1/x), x, 0), 0
Limit(1/x, x, 0), oo
Limit(tanh(x), x, -oo), -1
Limit(sqrt(x**2 + t**2), t, 0), Abs(x)
Limit(x*tanh(x/t), t, 0), Abs(x)
Limit(log(x)/log(x**2 + 1), x, oo), R(1, 2)
Limit(C(2*n, n)*sqrt(n)/4**n, n, oo), 1/sqrt(pi)
Limit(Sum(k**2, (k, 1, n))/n**3, n, oo), R(1, 3)
Limit(floor(x), x, 1, '-'), 0
Integral(pi/4*Abs(cos(pi*x/2)), (x, -1, 1)), 1
Integral(Abs(sin(x)*cos(x)), (x, 0, 2*pi)), 2
Integral(Abs(sin(x) - cos(x)), (x, 0, pi)), 2*sqrt(2)
Integral(Abs(sin(x) - R(1, 2)), (x, 0, pi)), 2*sqrt(3) - 2 - pi/6
Integral(x**2*hat, (x, -oo, oo)), R(1, 6)
Integral(Abs(x - t), (t, 0, 1)), x**2 - x + R(1, 2), unit
Integral(Abs(x - y), (x, 0, 1), (y, 0, 1)), R(1, 3)
Integral(Abs(x**2 - 2), (x, 0, 2)), (8*sqrt(2) - 4)/3
Integral(x, (x, a, b)), (b**2 - a**2)/2
Integral(floor(x), (x, 0, 3)), 3
Integral(1/(2 + cos(x)), (x, 0, 2*pi)), 2*pi/sqrt(3)
Integral(1/(1 + x**2), (x, -oo, oo)), pi
Integral(c**2/(x**2 + c**2)**R(3, 2), (x, -oo, oo)), 2
Integral(x**4*exp(-x**2/c), (x, -oo, oo)), 3*sqrt(pi)*c**R(5, 2)/4
Integral(exp(-x**2)*cos(a*x), (x, -oo, oo)), sqrt(pi)*exp(-a**2/4)
Integral(x**n*exp(-x), (x, 0, oo)), factorial(n)
Integral(x**n*(1 - x)**m, (x, 0, 1)), factorial(n)*factorial(m)/factorial(n + m + 1)
Integral(exp(-Abs(x)), (x, -oo, oo)), 2
Integral(log(x), (x, 0, 1)), -1
Integral(sqrt(1 - x**2), (x, -1, 1)), pi/2
Integral(sin(x)/x, (x, 0, oo)), pi/2
Integral(sech(x)**2, (x, -oo, oo)), 2
Integral(cos(k*x), (x, 0, 2*pi)), 2*pi*KroneckerDelta(k, 0)
Integral(1/x, (x, 0, 1)), oo
*Sum(k**3, (k, 1, n)), (n*(n + 1)/2)**2
*Sum(C(n, k), (k, 0, n)), 2**n
*Sum(C(n, k)**2, (k, 0, n)), C(2*n, n)
*Sum(bernstein*k/n, (k, 0, n)), x
*Sum(bernstein*(k/n - x)**2, (k, 0, n)), x*(1 - x)/n
*Sum(bernstein*(k/n - x)**4, (k, 0, n)), x*(1 - x)*(3*(n - 2)*x*(1 - x) + 1)/n**3
*Sum(C(n, k)*x**k*y**(n - k), (k, 0, n)), (x + y)**n
*Sum((-1)**k*C(n, k)*k**2, (k, 0, n)), 0, {n: Range(3, oo)}
*Sum(C(n, k)/(k + 1), (k, 0, n)), (2**(n + 1) - 1)/(n + 1)
*Sum(1/(k*(k + 1)), (k, 1, n)), n/(n + 1)
*Sum(k*factorial(k), (k, 1, n)), factorial(n + 1) - 1
*(1 - x)*Sum(x**k, (k, 0, n)), 1 - x**(n + 1)
Sum(x**k, (k, 0, n)), (1 - x**(n + 1))/(1 - x), {x: Interval.open(-1, 1)}
Sum(C(m, k)*C(n, j - k), (k, 0, j)), C(m + n, j), {j: Range(0, oo)}
Sum(C(k, m), (k, m, n + m)), C(n + m + 1, m + 1)
Sum(bernstein*(n + 1)*Integral(t, (t, k/(n + 1), (k + 1)/(n + 1))), (k, 0, n)), (2*n*x + 1)/(2*n + 2)
Sum(bernstein*(n + 1)*Integral(t*bernstein.subs(x, t), (t, 0, 1)), (k, 0, n)), (n*x + 1)/(n + 2)
Sum(f(k + 1) - f(k), (k, 0, n)), f(n + 1) - f(0)
Sum(harmonic(k), (k, 1, n)), (n + 1)*harmonic(n) - n
2*sin(x/2)*Sum(cos(k*x), (k, 1, n)), sin((n + R(1, 2))*x) - sin(x/2)
Sum(Abs(k), (k, -n, n)), n*(n + 1)
Sum(Sum(j, (j, 1, k)), (k, 1, n)), n*(n + 1)*(n + 2)/6
Sum(szasz*(k/n)**2, (k, 0, oo)), x**2 + x/n, half
Sum(baskakov*(k/n)**2, (k, 0, oo)), x**2 + x*(1 + x)/n, half
Sum(k*x**k, (k, 0, oo)), x/(1 - x)**2, {x: Interval.open(-1, 1)}
Sum(1/k**2, (k, 1, oo)), pi**2/6
Sum((-1)**k/(2*k + 1), (k, 0, oo)), pi/4
Sum(x**k/factorial(k), (k, 0, oo)), exp(x)
Sum(k, (k, 1, oo)), oo
Sum(-2**k, (k, 0, oo)), -oo
Sum(f(k + 1) - f(k), (k, n, 2*n)), f(2*n + 1) - f(n)
Sum(1/k, (k, n + 1, 2*n)), Sum(1/(2*k - 1) - 1/(2*k), (k, 1, n))
Sum(f(k), (k, 0, n + 2)) - Sum(f(k), (k, 2, n)), f(0) + f(1) + f(n + 1) + f(n + 2)
Sum(1/(2*k + 1)**2, (k, 0, oo)), pi**2/8
Sum((-1)**k/k**4, (k, 1, oo)), -7*pi**4/720
Sum(c**(2*k + 1)/factorial(2*k + 1), (k, 0, oo)), sinh(c)
Integral((x - 1)**n*(3 - x)**c, (x, 1, 3)), 2**(n + c + 1)*beta(n + 1, c + 1)
Integral((x - 2)**c*exp(-3*(x - 2)**2), (x, 2, oo)), gamma((c + 1)/2)/(2*3**((c + 1)/2))
Integral((x - 1)**n/(x + 1)**(n + 2), (x, 1, oo)), 1/(2*n + 2)
Integral(exp(2*x), (x, -oo, 1)), exp(2)/2
Limit(x*(Si(x) - pi/2)/x**2 + erf(-x) + sin(x)/x, x, oo), -1
legendre(2, x, evaluate=False) + chebyshevt(2, x, evaluate=False) + chebyshevu(2, x, evaluate=False), (15*x**2 - 5)/2
hermite(3, x, evaluate=False) + laguerre(2, x, evaluate=False), 8*x**3 + x**2/2 - 14*x + 1
Product(x + k, (k, 1, 2)) + rf(c, n)*gamma(c), (x + 1)*(x + 2) + gamma(c + n)
C(-n, m), (-1)**m*C(n + m - 1, m)
Sum(2**-Abs(k), (k, -oo, oo)), 3
Sum(C(2*k, k)*C(2*n-2*k, n-k), (k, 0, n)), 4**n
Integral(1/(x**4+1), (x, -oo, oo)), pi/sqrt(2)
Integral(1/cosh(x), (x, -oo, oo)), pi
D(Integral(exp(sin(t)), (t, 0, x)), x), exp(sin(x))
sqrt(x+2*sqrt(x-1))+sqrt(x-2*sqrt(x-1)), 2, {x: Interval(1, 2)}
Mod(n**2, 8), 1, {n: Range(1, oo, 2)}
Sum(C(n+k, k)/2**k, (k, 0, n)), 2**n
Sum((-1)**k*C(n, k)/(k+c), (k, 0, n)), factorial(n)/rf(c, n+1)
Sum((-1)**(k+1)/k, (k, 1, oo)), log(2)
Sum((-1)**k*x**(2*k)/factorial(2*k), (k, 0, oo)), cos(x)
Sum(x**k/k, (k, 1, oo)), -log(1-x), {x: Interval.open(-1, 1)}
Sum(hat.subs(x, x-k)*k, (k, -oo, oo)), x, unit
Integral(exp(-x)*sin(x), (x, 0, oo)), R(1, 2)
Integral(Max(0, 1-Abs(x))*cos(c*x), (x, -oo, oo)), 2*(1-cos(c))/c**2
Integral(x**n, (x, 0, 1)), 1/(n+1)
Integral(Heaviside(x-t), (t, 0, 1)), Min(Max(x, 0), 1)
Limit(x**c, x, 0), 0
Limit(factorial(n)**(1/n)/n, n, oo), exp(-1)
acosh(x), log(x+sqrt(x**2-1)), {x: Interval(1, oo)}
sin(2*atan(x)), 2*x/(1+x**2)
cos(3*acos(x)), 4*x**3-3*x, {x: Interval(-1, 1)}
atan2(y, c), atan(y/c)
Abs(exp(I*x)), 1
re((x+I*y)**2), x**2-y**2
""")

FALSE_IDENTITIES = rows("""
*(x + 1)**2, x**2 + 2*x + 1 + R(1, 10**200)
*Sum((-1)**k*C(n, k)*k**2, (k, 0, n)), 0
*Max(x, 10**9), 10**9
*Piecewise((1, Eq(x, R(22, 7))), (0, True)), 0
*Max(0, R(1, 10**30) - Abs(x - R(355, 113))), 0
*Piecewise((1, x > 0), (0, True)), Heaviside(x)
*Piecewise((1, Eq(n, 1000)), (0, True)), 0
Piecewise((1, Eq(x**3, x + 1)), (0, True)), 0
Piecewise((1, Eq(x, 3*y + 7)), (0, True)), 0
sqrt(x**2), x
sqrt(w**2), w
Abs(w)**2, w**2
sqrt(x)*sqrt(y), sqrt(x*y)
log(x**2), 2*log(x)
log(exp(w)), w
(x**3)**R(1, 3), x
atan(x) + atan(1/x), pi/2
asin(sin(x)), x
atan(tan(x)), x
sinc(pi*k), 0
exp(pi*sqrt(163)), 262537412640768744
exp(exp(-2000)), 1
f(x + y), f(x)*f(y)
Sum((-1)**k*C(n, k)*k**9, (k, 0, n)), 0, {n: Range(9, oo)}
Sum(bernstein*(k/n)**2, (k, 0, n)), x**2
Sum(C(n, k), (k, 0, 4)), 2**n
Sum(k, (k, 1, n)), n*(n + 1)/2 + C(n, 40)
Sum(C(n, k)**2, (k, 0, n)), C(2*n, n) + C(n, 30)
Sum(1/k**2, (k, 1, oo)), R(329, 200)
Sum(1/k, (k, 1, n)), log(n)
Sum(C(n, k)**2, (k, 0, n)), C(2*n, n) + KroneckerDelta(n, 47)
Sum(k, (k, 1, oo)), -R(1, 12)
Integral(Abs(sin(x)*cos(x)), (x, 0, 2*pi)), 1
Integral(1/x**2, (x, -1, 1)), -2
Integral(1/x, (x, -1, 1)), 0
Integral(cos(k*x), (x, 0, 2*pi)), 0
Integral(1/(2 + cos(x)), (x, 0, 2*pi)), 0
Integral(exp(sin(x)), (x, 0, 1)), R(163187, 100000)
Integral(Abs(x - t), (t, 0, 1)), x**2 - x + R(1, 2)
Integral(exp(-100*(x - 40)**2) + exp(-x**2), (x, -oo, oo)), sqrt(pi)
Limit(Abs(x)/x, x, 0, '+-'), 1
Limit(1/x, x, 0, '+-'), oo
Limit(exp(1/x), x, 0), 0
Limit(x**n, n, oo), 0, unit
Limit(a*x/(a*x + x**2), x, 0), 1
Sum(1, (k, 1, j)), Abs(j)
Sum(k*x**k, (k, 0, n)), x*Sum(k*x**(k-1), (k, 1, n))+KroneckerDelta(x, 1)
Sum(C(n, k)*0**k, (k, 0, n)), 0
Sum((-1)**k*C(j, k), (k, 0, j)), 0, {j: Range(0, oo)}
Sum(C(n, k)*x**k*(-x)**(n-k)*k, (k, 0, n)), 0
Sum(bernstein, (k, 1, n)), 1
Sum(bernstein, (k, 0, n-1)), 1, {x: Interval(0, 1)}
Sum(C(n, 2*k), (k, 0, n)), 2**(n-1)+KroneckerDelta(n, 17)
Sum(C(j, 2*k), (k, 0, j)), 2**(j-1), {j: Range(0, oo)}
Sum(x**k, (k, 0, oo)), 1/(1-x), {x: Interval(2, 3)}
Sum(floor(k/2), (k, 0, n)), n**2/4
Sum(cos(2*pi*k*m/n), (k, 0, n-1)), 0
C(k, k), 1
C(-n, k), 0
(x**2)**c, x**(2*c)
(x*y)**c, x**c*y**c
(-1)**(2*x), 1
exp(2*pi*I*x), 1
exp(I*x)**c, exp(I*x*c)
sqrt(exp(I*x)), exp(I*x/2)
sqrt(1/x), 1/sqrt(x), {x: Interval(-2, -1)}
log(1/x), -log(x), {x: Interval(-2, -1)}
log(x*y), log(x)+log(y)
log(-c), log(c)
acosh(cosh(x)), x
acos(cos(x)), x, {x: Interval(0, 4)}
atan((x+y)/(1-x*y)), atan(x)+atan(y)
atan(2*x/(1-x**2)), 2*atan(x)
acot(x), pi/2-atan(x)
asin(2*x*sqrt(1-x**2)), 2*asin(x), unit
sqrt(x-1)*sqrt(x+1), sqrt(x**2-1)
sqrt(x+2*sqrt(x-1))+sqrt(x-2*sqrt(x-1)), 2, {x: Interval(1, R(2001, 1000))}
0**Abs(x), 0
x**Abs(k)*KroneckerDelta(x, 0), 0
floor(x)+floor(-x), -1
floor(x**2), floor(x)**2, {x: Interval(0, R(3, 2))}
sign(x)**2, 1
sign(w)*Abs(w), Abs(w)
Heaviside(x)+Heaviside(-x)+Heaviside(x)*Heaviside(-x), 1
floor(sqrt(n**2+n+R(1, 4))+R(1, 2)), n
Mod(n**2, 8), 1, {n: Range(1, oo, 3)}
Integral(Abs(x), (x, a, b)), (b**2-a**2)/2
Integral(sqrt(x**2), (x, -1, 1)), 0
Integral(sqrt(x**2-2*x+1), (x, 0, 2)), 0
Integral(1/(x-R(1, 2))**2, (x, 0, 1)), -4
Integral(sin(n*x)*sin(m*x), (x, 0, pi)), 0
Integral(x**2/(1+x**2), (x, 0, oo)), -pi/2
Integral(a/(a**2+x**2), (x, 0, oo)), pi/2
Integral(exp(-a**2*x**2), (x, -oo, oo))*a, sqrt(pi), {a: Interval(-2, -1)}
Integral(x, (x, 1, 0)), R(1, 2)
Integral(sqrt(x), (x, -1, 1)), R(2, 3)
Limit(atan(1/x), x, 0, '+-'), pi/2
Limit(sqrt(x**2+1)/x, x, -oo), 1
Limit(Piecewise((1, Eq(x, 0)), (0, True)), x, 0), 1
Limit(x**a, x, 0), 0
Limit(exp(-a*x), x, oo), 0
Limit(log(x), x, 0), 0
Limit(floor(cos(x)), x, 0), 1
Limit(Heaviside(x-a), x, 0), 1, {a: Interval(-1, R(1, 10**9))}
Limit(log(log(x))/log(x)*log(x), x, oo), 0
Limit(factorial(n+R(1, 2))/factorial(n)/sqrt(n), n, oo), 0
D(Piecewise((x, Eq(x, 0)), (2*x, True)), x), Piecewise((1, Eq(x, 0)), (2, True))
D(sqrt(x**2+2*x+1), x), 1
""")

# Each is undefined or false somewhere, in a way that has no witness with a value.
NEVER_PROVED = rows("""
(x**2 - 1)/(x - 1), x + 1
Mul(sin(pi*k, evaluate=False), 1/(pi*k), evaluate=False), 0
Sum(x**k, (k, 0, n)), (1 - x**(n + 1))/(1 - x)
Sum(w**k, (k, 0, n)), (1 - w**(n + 1))/(1 - w)
Sum(x**k, (k, 0, oo)), 1/(1 - x)
Sum((-1)**k, (k, 0, oo)), R(1, 2)
Sum(1/((k - 5)*(k - 4)), (k, 1, n)), -n/(4*(n - 4))
Integral(exp(a*x), (x, 0, 1)), (exp(a) - 1)/a
Integral(x**a, (x, 0, 1)), 1/(a + 1)
Integral(exp(-a*x), (x, 0, oo)), 1/a
Integral(x/(1 + x**2), (x, -oo, oo)), 0
Integral(sin(x), (x, 0, oo)), 1
Integral(D(Heaviside(x), x), (x, -1, 1)), 0
Integral(D(atan(1/x), x), (x, -1, 1)), -pi/2
Integral(D(sqrt(x**2 + 2*x + 1), x, 2), (x, -2, 1)), 0
D(Abs(x), x), sign(x)
D(hat, x, 2), 0
D(floor(x), x), 0
Limit(sin(1/x), x, 0), 0
Piecewise((x, x > 0)), x
x/(sin(x)**2 + cos(x)**2 - 1), x/(sin(x)**2 + cos(x)**2 - 1)
nan, nan
zoo, 0
Sum(1/k, (k, 1, oo)), 0
Integral(log(x), (x, -1, 1)), -2
Limit(sqrt(-1+I*x), x, 0, '-'), I
Limit(sin(pi*x), x, oo), 0
Limit(exp(x)*(log(1+exp(-x))), x, oo), 0
Limit(x*(1-erf(x))*exp(x**2), x, oo), 0
Limit((1+sin(x))*x, x, oo), oo
D(Piecewise((x**2*sin(1/x), Ne(x, 0)), (0, True)), x), Piecewise((2*x*sin(1/x)-cos(1/x), Ne(x, 0)), (1, True))
""")

TRUE_BOUNDS = rows("""
*0, x**2 - 2*x + 1
*0, x*(1 - x), unit
*0, x**4 - 4*x**2 + 4
*0, (x - R(3, 10))**2 + R(1, 10**20), unit
*0, k*(k - 1)
*0, n**2 - 5*n + 6
*x/(1 + x**2), R(1, 2)
*Abs(chebyshevt(7, x)), 1, {x: Interval(-1, 1)}
*Abs(x**2 - 2), 2, {x: Interval(0, 2)}
*hat, 1
*0, 1/x - 1, {x: Interval.Lopen(0, 1)}
*x*y, x**2 + y**2
*x*y + y*z + z*x, x**2 + y**2 + z**2
*x*y*(1 - x)*(1 - y), R(1, 16), square
*x + y - x*y, 1, square
*2, c/p + p/c
*0, x**4 + y**4 - 4*x*y + 3
*x*(1 - x)/n, R(1, 12), {x: Interval(0, 1), n: Range(3, oo)}
0, 1 - cos(x)
sin(x), x, half
1 + x, exp(x)
1 - x**2/2, cos(x)
x - x**3/6, sin(x), half
log(1 + x), x, {x: Interval.open(-1, oo)}
tanh(x), x, half
atan(x), x, half
2*x/pi, sin(x), {x: Interval(0, pi/2)}
sin(x) + cos(x), sqrt(2), {x: Interval(0, 7)}
x*exp(-x), exp(-1), half
-exp(-1), x*log(x), {x: Interval.Lopen(0, 1)}
Abs(sin(x)), Abs(x)
sinc(x), 1
1 - x**2/6, sinc(x), {x: Interval(-2, 2)}
Abs(x), sqrt(x**2 + c**2)
sqrt(x**2 + c**2) - Abs(x), c
sqrt(c*p), (c + p)/2
Abs(x + y), Abs(x) + Abs(y)
exp(x*y) + sin(5*x + y), 4, square
n**2, 2**n, {n: Range(4, oo)}
0, 1 + (-1)**n
0, x**n, unit
x*y, R(1, 4), {x: Interval(0, 1), y: Interval(0, 1 - x)}
0, bernstein, {x: Interval(0, 1), k: Range(0, n + 1)}
Sum(bernstein*(k/n - x)**2, (k, 0, n)), 1/(4*n), unit
Sum(1/(k*(k + 1)), (k, 1, n)), 1
0, Sum(1/(k**2 + x**2), (k, 1, n))
Integral(exp(sin(x)), (x, 0, 1)), R(163187, 100000)
0, D(Abs(x), x, 2)
0, D(Max(0, x), x)
0, D(Heaviside(x), x)
0, D(hat, x, 2), unit
0, D(sqrt(x**2 + c**2), x, 2)
0, Abs(x).diff(x, 2)
cosh(x), exp(x**2/2)
sin(x)*cos(x), R(1, 2)
0, (2*k-1)**2-1
(a*x+b*y)**2, (a**2+b**2)*(x**2+y**2)
x, tan(x), {x: Interval.Ropen(0, pi/2)}
0, x**2-pi*x+pi**2/4
0, gamma(x)-R(22, 25), {x: Interval(1, 2)}
Abs(besselj(0, x)), R(101, 100), {x: Interval(0, 10)}
x**3-x, 0, {x: Union(Interval(-3, -1), Interval(0, 1))}
x**x, 1, unit
""")

FALSE_BOUNDS = rows("""
*0, (x - R(3, 10))**2 - R(1, 1000), {x: [0, R(1, 4), R(1, 2), R(3, 4), 1]}
*0, (x**2 - 2)**2 - R(1, 10**40)
*0, 10**12 - x, half
*0, x*(x - 1)
*0, (n - 1000)**2 - R(1, 2)
*0, (x - R(3, 7))**2 + (y - R(5, 11))**2 - R(1, 10**12), square
*R(1, 10**40), 169*x**2/36 - 4*x*y - 4603*x/1746 + y**2 + 98*y/97 + R(132661, 338724), square
*0, k**2*x**2 + 2*k**2 - 1
*x*y*R(2001, 1000), x**2 + y**2
*0, Piecewise((-1, Eq(x, R(1, 3))), (1, True))
0, 1 - 2*exp(-10**12*(x - R(31, 97))**2), unit
sin(x), 1 - R(1, 10**20)
sin(x) + cos(x), R(14142135623, 10**10), {x: Interval(0, 7)}
1 + x + x**2/2, exp(x)
sin(x), x - x**3/6 + x**5/121, half
x**100, exp(x), {x: Interval(2, oo)}
log(x), x**R(1, 20), {x: Interval(3, oo)}
n**2, 2**n
0, (-1)**n + R(1, 2)
Abs(x) + Abs(y), Abs(x + y)
0, D(hat, x, 2), {x: Interval(-2, 2)}
0, D(x**2 - Abs(x - R(1, 3))/10**9, x, 2)
0, D(x - Heaviside(x - 1), x)
Integral(exp(sin(x)), (x, 0, 1)), R(163186, 100000)
0, D(Abs(sin(x)), x, 2)+Abs(sin(x))-1, {x: Interval(-1, 1)}
0, D(Min(x, y), x, 2)
0, D(-Abs(x-y), x, 2), square
0, D(Piecewise((x, x<1), (x-1, True)), x)
0, x**n, {x: Interval(-1, 1)}
0, C(a, 2)
0, gamma(x), {x: Interval(-R(3, 4), -R(1, 4))}
x*y, R(1, 4), {x: Interval(0, 1), y: Interval(0, R(1001, 1000)-x)}
x, sin(x)+x**3/7, half
0, 1-cos(x)-x**2/2+x**4/24-R(1, 10**30)*x**2, {x: Interval(-1, 1)}
0, x*log(x)+R(36787, 100000), {x: Interval.Lopen(0, 1)}
0, Sum((-1)**k/k, (k, 1, n))
Integral(Abs(x-t), (t, 0, 1)), R(49, 100), unit
""")

NEVER_BOUNDED = rows("""
0, sqrt(x), {x: Interval(-1, 1)}
0, 1/x**2
0, log(x)**2
0, tan(x)**2, {x: Interval(0, 2)}
0, Piecewise((1, x > 0))
0, f(x)**2
0, x**y, {x: Interval(-1, 1), y: Interval(1, 2)}
0, D(floor(-x), x)
0, I*x
0, D(atan(1/x), x)*(-1)
0, D(1/x, x)*(-1), {x: Interval(-1, 1)}
0, D(frac(x), x), {x: Interval(0, 3)}
0, D(sqrt(x**2+2*x+1)*(-1), x, 2)
""")
