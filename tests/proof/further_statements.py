"""More statements whose truth is known, in the manner of `statements`: from the field, and aimed at single rules."""
# ruff: noqa: E501

from tests.proof.statements import rows

# A star marks those that carry a certificate.
TRUE_IDENTITIES = rows("""
9001*atan(R(7, 3)), 9001*asin(7/sqrt(58))
Sum(1/(k**2 + c**2), (k, -oo, oo)), pi*coth(pi*c)/c
Limit((1 + w/n)**n, n, oo), exp(w)
*x**2, x, {x: {0, 1}}
*Piecewise((1, Eq(2*k, 2*j + 1)), (0, True)), 0
*Symbol('r', zero=True)*x, 0
*Piecewise((1, Eq(Symbol('r', irrational=True)**2, 1)), (0, True)), 0
*(x - 1)*(x - a), 0, {x: FiniteSet(1, a)}
*w**2, -1, {w: FiniteSet(I, -I)}
sin(pi*x), 0, {x: Integers}
*Sum(k, (k, 1, n)) + k, k + n*(n + 1)/2
Sum(k, (k, 1, k)), k*(k + 1)/2
*Integral(x, (x, 0, x)), x**2/2
Limit(x + y, x, y), 2*y
*Subs(D(f(x), x), x, 2*x)*2, D(f(2*x), x)
*Subs(Integral(x*t, (t, 0, 1)), x, t), t/2
*Integral(Subs(x*t, x, t), (t, 0, 1)), R(1, 3)
*Product(Sum(j*k, (j, 1, k)), (k, 1, 3)), 108
*Sum(Product(k + j, (j, 1, 2)), (k, 0, 1)), 8
*D(x**k, x), k*x**(k - 1), {x: Interval(1, 2)}
*D(n**2, n), 2*n
*Integral(n, (n, 0, 1)), R(1, 2)
Limit(c, c, -oo), -oo
*Integral(Abs(c), (c, 0, 1)), R(1, 2)
Limit(floor(n/2)/n, n, oo), R(1, 2)
Limit(cos(2*pi*n + 1/n), n, oo), 1
Sum(x**k, (k, 0, oo)), 1, {x: FiniteSet(0)}
Sum((1/k - 2**(-k))*1 - (1/(k + 1) - 2**(-k)), (k, 1, oo)), 1
Sum(log(1 + 1/k) - log(1 + 2/k) + log(1 + 1/(k + 1)), (k, 1, oo)), 0
Integral(1/x - 1/(x + 1), (x, 1, oo)), log(2)
Integral(sin(x)**2/x**2, (x, -oo, oo)), pi
Integral(Piecewise((1, Eq(x, R(1, 2))), (0, True)), (x, 0, 1)), 0
Integral(1/sqrt(Abs(x)), (x, -1, 1)), 4
Limit(1/x**2, x, 0, '+-'), oo
Limit(x*floor(1/x), x, 0), 1
Limit(log(x)/x**c, x, oo), 0
Limit(Abs(x)**c, x, 0, '+-'), 0
*Abs(x + I*y)**2, x**2 + y**2
w*conjugate(w), Abs(w)**2
re(w) + I*im(w), w
*Abs(1 - exp(I*x))**2, 4*sin(x/2)**2
*atan2(y, x), atan(y/x) + pi, {x: Interval.open(-oo, 0), y: Interval(0, oo)}
acoth(x), log((x + 1)/(x - 1))/2, {x: Interval.open(1, oo)}
*asec(x), acos(1/x), {x: Interval(1, oo)}
besselj(0, c) + besselj(2, c), 2*besselj(1, c)/c
D(besselj(0, x), x), -besselj(1, x)
besselj(R(1, 2), c), sqrt(2/(pi*c))*sin(c)
besselk(R(3, 2), c), sqrt(pi/(2*c))*exp(-c)*(1 + 1/c)
D(c*besselk(1, c), c), -c*besselk(0, c)
*D(erfi(x), x), 2*exp(x**2)/sqrt(pi)
*D(Ei(c), c), exp(c)/c
gamma(x)*gamma(1 - x), pi/sin(pi*x), {x: Interval.open(0, 1)}
*uppergamma(2, x) + lowergamma(2, x), 1
digamma(c + 1) - digamma(c), 1/c
*catalan(n), C(2*n, n) - C(2*n, n + 1)
fibonacci(n + 2), fibonacci(n + 1) + fibonacci(n)
Sum(fibonacci(k), (k, 1, n)), fibonacci(n + 2) - 1
*SingularityFunction(x, 1, 2), Max(0, x - 1)**2
Product(1 + 1/k, (k, 1, n)), n + 1
Product(k, (k, 1, n)), factorial(n)
Product(1 - 1/k**2, (k, 2, n)), (n + 1)/(2*n)
Product(x + k, (k, 0, n - 1)), rf(x, n)
Product(4*k**2/(4*k**2 - 1), (k, 1, oo)), pi/2
*real_root(x**3, 3), x
*cbrt(c**3), c
sqrt(5 + 2*sqrt(6)), sqrt(2) + sqrt(3)
cbrt(2 + sqrt(5)) - cbrt(sqrt(5) - 2), 1
*cos(pi/5), GoldenRatio/2
*tan(x + y), (tan(x) + tan(y))/(1 - tan(x)*tan(y)), {x: Interval(0, R(1, 2)), y: Interval(0, R(1, 2))}
*tan(x/2), sin(x)/(1 + cos(x)), {x: Interval(-3, 3)}
*Abs(sin(x))**2, 1 - cos(x)**2
sqrt(1 - cos(x)**2), Abs(sin(x))
Abs(sin(x + pi)), Abs(sin(x))
floor(x) + floor(x + R(1, 2)), floor(2*x)
frac(x + 1), frac(x)
floor(floor(x)/2), floor(x/2)
Abs(x*y), Abs(x)*Abs(y)
*Max(x, 0)**3 - Max(-x, 0)**3, x**3
*Piecewise((1, Contains(x, Interval(0, 1))), (0, True)), Heaviside(x, 1)*Heaviside(1 - x, 1)
*Piecewise((1, Xor(x > 0, x > 1)), (0, True)), Heaviside(x, 0) - Heaviside(x - 1, 0)
Limit((f(x + h) - f(x))/h, h, 0), D(f(x), x)
Limit((f(x + h) - 2*f(x) + f(x - h))/h**2, h, 0), D(f(x), x, 2)
Limit(((8*(f(x + h) - f(x - h)) - (f(x + 2*h) - f(x - 2*h)))/(12*h) - D(f(x), x))/h**4, h, 0), -D(f(x), x, 5)/30
Limit(n*((1 + 1/n)**n - E), n, oo), -E/2
Limit(n*(Sum(bernstein*(k/n)**3, (k, 0, n)) - x**3), n, oo), 3*x**2*(1 - x)
Limit(Sum(bernstein*exp(k/n), (k, 0, n)), n, oo), exp(x), unit
Limit(harmonic(n) - log(n), n, oo), EulerGamma
Limit(factorial(n)/(sqrt(2*pi*n)*(n/E)**n), n, oo), 1
Limit(exp(x)*log(1 + exp(-x)), x, oo), 1
Limit(gamma(x)*x, x, 0), 1
Limit(gamma(x) - 1/x, x, 0), -EulerGamma
Limit((sinc(x)**4 - 1)/x**2, x, 0), -R(2, 3)
Limit(besselj(1, x)/x, x, 0), R(1, 2)
Limit((c**x - 1)/x, x, 0), log(c)
Limit(((c**x + p**x)/2)**(1/x), x, 0), sqrt(c*p)
Limit((2**n + 3**n)**(1/n), n, oo), 3
Limit(n**(1/n), n, oo), 1
Limit(x**n/factorial(n), n, oo), 0
Limit(sin(x)/x, x, oo), 0
Limit((x + sin(x))/(x + cos(x)), x, oo), 1
Limit(exp(-1/x**2)/x**5, x, 0, '+-'), 0
Limit(1/x**2 - 1/sin(x)**2, x, 0), -R(1, 3)
Limit(acos(1 - x)/sqrt(x), x, 0), sqrt(2)
Limit(Integral(f(t), (t, x, x + h))/h, h, 0), f(x)
Limit(1/x + 1, x, 0) + 1, oo
Limit(log(cosh(x)) - x, x, oo), -log(2)
Limit(c*log(1 + exp(x/c)), c, 0), Max(x, 0)
Limit(Sum(1/(n + k), (k, 1, n)), n, oo), log(2)
Limit(C(n, k)*(c/n)**k*(1 - c/n)**(n - k), n, oo), exp(-c)*c**k/factorial(k), {k: Range(0, 5)}
Integral(x*exp(-x**2)*sin(a*x), (x, 0, oo)), sqrt(pi)*a*exp(-a**2/4)/4
Integral(exp(-x**2)*cos(a*x), (x, 0, oo)), sqrt(pi)*exp(-a**2/4)/2
Integral(exp(-(x - a)**2/c)*x**2, (x, -oo, oo)), sqrt(pi*c)*(a**2 + c/2)
Integral(exp(-x**2 - y**2), (x, -oo, oo), (y, -oo, oo)), pi
Integral(sinc(x)**2, (x, -oo, oo)), pi
Integral(sinc(pi*x), (x, -oo, oo)), 1
Integral(sinc(x)**4, (x, -oo, oo)), 2*pi/3
Integral((1 - cos(x))/x**2, (x, 0, oo)), pi/2
Integral(x*log(x)**2, (x, 0, 1)), R(1, 4)
Integral(cos(n*x)*cos(m*x), (x, 0, pi)), pi/2*KroneckerDelta(n, m)
Integral(x*sin(n*x), (x, -pi, pi)), 2*pi*(-1)**(n + 1)/n
Integral(exp(I*k*x), (x, -pi, pi)), 2*pi*KroneckerDelta(k, 0)
Integral(1/sqrt(1 - x**2), (x, -1, 1)), pi
Integral((1 - x**2)**n, (x, -1, 1)), 2**(2*n + 1)*factorial(n)**2/factorial(2*n + 1)
Integral(bernstein, (x, 0, 1)), 1/(n + 1), {k: Range(0, n + 1)}
Integral(Max(0, 1 - Abs(x))**4*(4*Abs(x) + 1), (x, -oo, oo)), R(2, 3)
Integral(1, (y, -sqrt(1 - x**2), sqrt(1 - x**2)), (x, -1, 1)), pi
*Integral(x*y, (y, 0, 1 - x), (x, 0, 1)), R(1, 24)
Integral(Max(x, y), (x, 0, 1), (y, 0, 1)), R(2, 3)
Integral(sqrt(x**2 + c**2), (x, 0, 1)), (sqrt(1 + c**2) + c**2*asinh(1/c))/2
Integral(sqrt(x**2 + 1) - Abs(x) - 1/(2*sqrt(x**2 + 1)), (x, -oo, oo)), R(1, 2)
Integral(1/(x**2 + c**2)**2, (x, -oo, oo)), pi/(2*c**3)
Integral(1/((x**2 + 1)*(x**2 + 4)), (x, -oo, oo)), pi/6
Integral(1/(x**3 + 1), (x, 0, 1)), log(2)/3 + pi/(3*sqrt(3))
Integral(x**4*(1 - x)**4/(1 + x**2), (x, 0, 1)), R(22, 7) - pi
Integral(atan(x), (x, 0, 1)), pi/4 - log(2)/2
Integral(asin(x), (x, 0, 1)), pi/2 - 1
Integral(erfc(x), (x, 0, oo)), 1/sqrt(pi)
Integral(exp(-x**2), (x, 0, a)), sqrt(pi)*erf(a)/2
Integral(sqrt(1 + cos(2*x)), (x, 0, pi)), 2*sqrt(2)
Integral(D(f(t), t), (t, a, b)), f(b) - f(a)
Integral((b - t)*D(f(t), t, 2), (t, a, b)), f(b) - f(a) - (b - a)*D(f(a), a)
Integral((t - a)*(b - t)*D(f(t), t, 2), (t, a, b))/2, (b - a)*(f(a) + f(b))/2 - Integral(f(t), (t, a, b))
Integral(f(t), (t, 0, 1)) + Integral(f(t), (t, 1, 2)), Integral(f(t), (t, 0, 2))
Integral(2*f(t) + g(t), (t, 0, 1)), 2*Integral(f(u), (u, 0, 1)) + Integral(g(x), (x, 0, 1))
Integral(f(t + 1), (t, 0, 1)), Integral(f(t), (t, 1, 2))
Integral(x**(c - 1)/(1 + x), (x, 0, oo)), pi/sin(pi*c), {c: Interval.open(0, 1)}
Integral(tanh(x + 1) - tanh(x - 1), (x, -oo, oo)), 4
Integral(Abs(x*(x - 1)*(x - a)), (x, 0, 1)), R(1, 12) - a/6 + a**3/3 - a**4/6, {a: Interval(0, 1)}
Integral(frac(x), (x, 0, 5)), R(5, 2)
Integral(sin(x)*sin(x/3)/x**2, (x, -oo, oo)), pi/3
*Sum(k*C(n, k)**2, (k, 0, n)), n*C(2*n - 1, n - 1)
Sum(C(n, 2*k), (k, 0, n)), 2**(n - 1)
Sum(C(n - k, k), (k, 0, n)), fibonacci(n + 1)
Sum(C(a, k)*C(b, n - k), (k, 0, n)), C(a + b, n)
Sum((-1)**(k + 1)*C(n, k)/k, (k, 1, n)), harmonic(n)
Sum((-1)**k*C(n, k), (k, 0, m)), (-1)**m*C(n - 1, m)
Sum(C(n, k)*C(k, m), (k, 0, n)), 2**(n - m)*C(n, m)
*Sum(C(2*n + 1, k), (k, 0, n)), 4**n
Sum(szasz*exp(k/n), (k, 0, oo)), exp(n*x*(exp(1/n) - 1))
Sum(rf(c, k)/(2**k*factorial(k))*k, (k, 0, oo)), c*2**c
Sum(C(R(1, 2), k)*x**k, (k, 0, oo)), sqrt(1 + x), {x: Interval.open(-1, 1)}
Sum(C(2*k, k)*x**k, (k, 0, oo)), 1/sqrt(1 - 4*x), {x: Interval.open(-R(1, 4), R(1, 4))}
Sum((-1)**k*x**(2*k + 1)/(2*k + 1), (k, 0, oo)), atan(x), {x: Interval.open(-1, 1)}
Sum(1/k**3, (k, 1, oo)), zeta(3)
Sum(1/k**8, (k, 1, oo)), pi**8/9450
Sum(1/(k**2*(k + 1)), (k, 1, oo)), pi**2/6 - 1
Sum(1/(4*k**2 - 1), (k, 1, oo)), R(1, 2)
Sum(1/(k*(2*k + 1)), (k, 1, oo)), 2 - 2*log(2)
Sum(1/(k**2 + 1), (k, -oo, oo)), pi*coth(pi)
Sum(1/(x + k)**2, (k, -oo, oo)), pi**2/sin(pi*x)**2, {x: Interval.open(0, 1)}
Sum(sinc(pi*(x + k))**2, (k, -oo, oo)), 1, {x: Interval.open(0, 1)}
Sum(1/(x + 2*pi*k)**4, (k, -oo, oo)), (2 + cos(x))/(48*sin(x/2)**4), {x: Interval.open(0, 6)}
Sum((-1)**k/(2*k + 1)**3, (k, 0, oo)), pi**3/32
Sum(exp(-Abs(x - k)), (k, -oo, oo)), cosh(x - R(1, 2))/sinh(R(1, 2)), unit
Sum(Max(0, 1 - Abs(x - k)), (k, -oo, oo)), 1
Sum(k*Max(0, 1 - Abs(x - k)), (k, -oo, oo)), x
Sum(tanh(x - k + 1) - tanh(x - k), (k, -oo, oo)), 2
Sum(sqrt((x - k + 1)**2 + c**2) - 2*sqrt((x - k)**2 + c**2) + sqrt((x - k - 1)**2 + c**2), (k, -oo, oo)), 2
Sum(sqrt(k + 1) - sqrt(k), (k, 0, n)), sqrt(n + 1)
Sum(log(1 + 1/k), (k, 1, n)), log(n + 1)
Sum(sin(k*x), (k, 1, n))*sin(x/2), sin(n*x/2)*sin((n + 1)*x/2)
*Sum((-1)**k*k**2, (k, 1, n)), (-1)**n*n*(n + 1)/2
Sum(floor(k/2), (k, 0, n)), floor(n**2/4)
Sum(Min(k, j), (k, 1, n), (j, 1, n)), n*(n + 1)*(2*n + 1)/6
Sum(k*harmonic(k), (k, 1, n)), n*(n + 1)*harmonic(n)/2 - n*(n - 1)/4
Sum(f(k), (k, 1, n)), Sum(f(k + 1), (k, 0, n - 1))
Sum(f(k)*(g(k + 1) - g(k)), (k, 0, n)), f(n + 1)*g(n + 1) - f(0)*g(0) - Sum(g(k + 1)*(f(k + 1) - f(k)), (k, 0, n))
Sum(k, (k, 1, n))**2, Sum(k**3, (k, 1, n))
D(bernstein, x), n*(C(n - 1, k - 1)*x**(k - 1)*(1 - x)**(n - k) - C(n - 1, k)*x**k*(1 - x)**(n - 1 - k)), {x: Interval.open(0, 1)}
D(Sum(x**k/factorial(k), (k, 0, oo)), x), exp(x)
Sum(k**2*x**k, (k, 0, oo)), x*(1 + x)/(1 - x)**3, {x: Interval.open(-1, 1)}
Sum(x**k/k, (k, 1, oo)), -log(1 - x), {x: Interval.Ropen(-1, 1)}
*(x + sqrt(2))*(x - sqrt(2)), x**2 - 2
*(x + sqrt(2) + sqrt(3))**2, x**2 + 5 + 2*sqrt(6) + 2*x*(sqrt(2) + sqrt(3))
*(x + I*y)*(x - I*y), x**2 + y**2
*(x - GoldenRatio)*(x + 1/GoldenRatio), x**2 - x - 1
*x**2, 2, {x: FiniteSet(sqrt(2), -sqrt(2))}
*(x + E)**2, x**2 + 2*E*x + exp(2)
*(Symbol('α') + Symbol('β_1'))**2, Symbol('α')**2 + 2*Symbol('α')*Symbol('β_1') + Symbol('β_1')**2
*(x + 1)**60, expand((x + 1)**60)
*(x + y + z + t + 1)**8, expand((x + y + z + t + 1)**8)
*Matrix([[1, x, x**2], [1, y, y**2], [1, z, z**2]]).det(), (y - x)*(z - x)*(z - y)
*Integral((x - t)**2, (t, 0, x)), x**3/3
*Sum(k**2*x**k, (k, 0, 3)), x + 4*x**2 + 9*x**3
x + sqrt(5 + 2*sqrt(6)), x + sqrt(2) + sqrt(3)
*Integral((t + p)/p, (t, -p, 0)), p/2
bessely(-R(5, 2), c), besselj(R(5, 2), c)
besseli(-3, x), besseli(3, x) + besseli(1, x) - besseli(-1, x)
besselk(a + 2, c) - besselk(a, c), 2*(a + 1)*besselk(a + 1, c)/c
x**2*D(besselj(2, x), x, 2) + x*D(besselj(2, x), x) + (x**2 - 4)*besselj(2, x), 0
Integral(x*besselj(0, x), (x, 0, c)), c*besselj(1, c)
*Sum(C(n, k)*k**3, (k, 0, n)), n**2*(n + 3)*2**(n - 3)
*Sum((-1)**k*C(n, k)/(k + 1), (k, 0, n)), 1/(n + 1)
*Sum((-1)**k*C(n, k)/(2*k + 1), (k, 0, n)), 4**n/((2*n + 1)*C(2*n, n))
*Sum(k**2*C(n, k)**2, (k, 0, n)), n**2*C(2*n - 2, n - 1)
*Sum((-1)**k*C(2*n, k)**2, (k, 0, 2*n)), (-1)**n*C(2*n, n)
*Sum(C(2*k, k)/4**k, (k, 0, n)), (2*n + 1)*C(2*n, n)/4**n
*Sum(C(n, k)*C(n, k + 1), (k, 0, n)), C(2*n, n + 1)
*Sum(k*2**k, (k, 0, n)), (n - 1)*2**(n + 1) + 2
*Sum(C(n, k)*2**k, (k, 0, n)), 3**n
*Sum(C(k, 2), (k, 2, n)), C(n + 1, 3)
*Sum(C(n + k, k), (k, 0, m)), C(n + m + 1, m)
Sum(C(m, k)*C(n, k), (k, 0, n)), C(m + n, n)
*Sum(C(2*n, 2*k), (k, 0, n)), 2**(2*n - 1)
*Sum(1/C(n, k)*(-1)**k, (k, 0, n)), (n + 1)*(1 + (-1)**n)/(n + 2)
*Sum(k/factorial(k + 1), (k, 1, n)), 1 - 1/factorial(n + 1)
*Sum(C(n, k)*x**k*(1 - x)**(n - k), (k, 0, n)), 1, unit
*Sum(C(n, k)*x**k*(1 - x)**(n - k)/(k + 1), (k, 0, n)), (1 - (1 - x)**(n + 1))/((n + 1)*x), {x: Interval.Lopen(0, 1)}
Sum((-1)**k*C(n, k)*C(x + k, n), (k, 0, n)), (-1)**n
Sum(C(n, k)*C(m, j)*k*j, (k, 0, n), (j, 0, m)), n*m*2**(n + m - 2)
*Sum(C(n, k)*(-1)**k*k**5, (k, 0, n)), 0, {n: Range(6, oo)}
*Sum(k**10, (k, 1, n)), (6*n**11 + 33*n**10 + 55*n**9 - 66*n**7 + 66*n**5 - 33*n**3 + 5*n)/66
Sum(Abs(k - n/2)*C(n, k), (k, 0, n)), (floor(n/2) + 1)*C(n, floor(n/2) + 1)
*Sum((-1)**k*C(4, k)*Max(0, x + 2 - k)**3, (k, 0, 4))/6, Piecewise((R(2, 3) - x**2 + Abs(x)**3/2, Abs(x) < 1), ((2 - Abs(x))**3/6, Abs(x) < 2), (0, True))
Sum(Piecewise(((1 + cos(pi*(x - k)/2))/4, Abs(x - k) < 2), (0, True))**2, (k, -3, 3)), R(3, 8), unit
*(3 - 2*x + sqrt(1 + 4*x - 4*x**2))**2 + (1 + 2*x + sqrt(1 + 4*x - 4*x**2))**2 + (3 - 2*x - sqrt(1 + 4*x - 4*x**2))**2 + (1 + 2*x - sqrt(1 + 4*x - 4*x**2))**2, 24
Integral(Piecewise(((1 + cos(pi*x/2))/4, Abs(x) < 2), (0, True))*x**2, (x, -oo, oo)), R(4, 3) - 8/pi**2
Integral(Max(0, 1 - t)**4*(4*t + 1)*2*pi*t, (t, 0, oo)), pi/7
Integral((R(3, 2) - x**2)*exp(-x**2)*x**2, (x, -oo, oo)), 0
Integral(assoc_laguerre(2, R(1, 2), x**2)*exp(-x**2)*x**4, (x, -oo, oo)), 0
Integral(Abs(x + y - 1), (x, 0, 1), (y, 0, 1)), R(1, 3)
Integral(Abs(cos(x)), (x, 0, 10)), 6 - sin(10)*1
Integral(Abs(sin(x))*x, (x, 0, 2*pi)), 4*pi
Integral(Abs(log(x)), (x, R(1, 2), 2)), 3*log(2)/2 - R(1, 2)
Integral(Abs(exp(x) - 2), (x, 0, 1)), 4*log(2) + E - 5
Integral(Min(sin(x), cos(x)), (x, 0, pi/2)), 2 - sqrt(2)
Integral(sqrt(1 - sin(x)**2), (x, 0, pi)), 2
Integral(sqrt(2 - 2*cos(x)), (x, 0, 2*pi)), 8
Integral(sin(x)**4*cos(x)**2, (x, 0, pi)), pi/16
Integral(x**2*log(Abs(x)), (x, -1, 1)), -R(2, 9)
Integral(sqrt(x*(1 - x)), (x, 0, 1)), pi/8
Integral(1/sqrt(x*(1 - x)), (x, 0, 1)), pi
Integral(sign(sin(pi*x))*x, (x, 0, 3)), R(3, 2)
Integral(Abs(x**3 - x - 1), (x, 0, 1)), R(5, 4)
Integral(Abs(x**2 - a), (x, 0, 1)), 4*a**R(3, 2)/3 - a + R(1, 3), {a: Interval(0, 1)}
Integral(Abs(x)*exp(-x**2), (x, -oo, oo)), 1
Integral(exp(-x)*floor(x), (x, 0, 3)), exp(-1) + exp(-2) - 2*exp(-3)
Integral(1/(x**2 + c**2)**R(5, 2), (x, -oo, oo)), 4/(3*c**4)
Integral(sinc(pi*x)*sinc(pi*x/3), (x, -oo, oo)), 1
Integral(log(1 + x)/(1 + x), (x, 0, c)), log(1 + c)**2/2
Limit((sqrt(x**2 + c**2) - Abs(x))/c**2, c, 0), 1/(2*Abs(x)), {x: Interval.open(0, oo)}
Limit(x**2*log(Abs(x)), x, 0, '+-'), 0
Limit((x - sin(x))/(x - tan(x)), x, 0), -R(1, 2)
Limit(floor(x) + floor(-x), x, 2, '+-'), -1
Limit(x*(pi/2 - atan(x)), x, oo), 1
Limit((1 + sin(x))**cot(x), x, 0), E
Limit(erf(x/h), h, 0), sign(x)
Limit(n*(c**(1/n) - 1), n, oo), log(c)
Limit((1 - tanh(x))*exp(2*x), x, oo), 2
Limit((cosh(x) - sinh(x))*exp(x), x, oo), 1
Limit(Max(x, x**2)/x, x, 0), 1
Limit(gamma(n + c)/(gamma(n)*n**c), n, oo), 1
D(sqrt(x**2 + y**2)**2*log(sqrt(x**2 + y**2)), x, 2) + D((x**2 + y**2)*log(x**2 + y**2)/2, y, 2), 2*log(x**2 + y**2) + 4
D(sinc(x), x)*x, cos(x) - sinc(x)
*D(asin(x), x), 1/sqrt(1 - x**2), {x: Interval.open(-1, 1)}
*D(sqrt(w**2 + c**2), w), w/sqrt(w**2 + c**2)
*D(f(g(x)), x), D(g(x), x)*Subs(D(f(t), t), t, g(x))
Sum((-1)**k/k + (-1)**k/(k + 1), (k, 1, oo)), -1
""")

FALSE_IDENTITIES = rows("""
harmonic(x)*sin(pi*x), 0
harmonic(x)*x*(x - 1), 0, unit
Integral(D(log(exp(I*x)), x), (x, 0, 2*pi)), 0
Limit((-1)**(I*x)*exp(-x), x, -oo), 0
Limit(Abs(x)**x, x, 0, '+-'), 0
Limit(gamma(x), x, 0, '+-'), oo
Limit(Max(x, 0)/x, x, 0, '+-'), 1
Limit(a*x, x, oo), oo
Limit(exp(a*x)*exp(-x), x, oo), 0
Limit(x**c/x, x, oo), oo
Limit((c**n + 1)**(1/n), n, oo), c
Limit(Limit(x/(x + y), x, 0), y, 0), 1
Sum(Sum(KroneckerDelta(k, j) - KroneckerDelta(k, j + 1), (k, 0, oo)), (j, 0, oo)), 1
*Sum(C(n, k)*(-1)**k, (k, 0, m)), (-1)**m*C(n - 1, m) + KroneckerDelta(m, n + 50)
*Sum(C(n, k), (k, 0, m)), 2**n
Product(k, (k, 3, 1)), 1
Integral(1/(x - a), (x, 0, 1)), log(Abs((1 - a)/a)), {a: Interval.open(0, 1)}
Integral(tan(x), (x, 0, pi)), 0
Integral(1/cos(x)**2, (x, 0, pi)), 0
Integral(exp(I*x)/(exp(I*x) - R(1, 2)), (x, 0, 2*pi)), 0
Integral(1/(1 + sin(x)**2), (x, 0, pi)), 0
Integral(sqrt(1 - cos(x)), (x, 0, 4*pi)), 0
Integral(sqrt(1 + cos(2*x)), (x, 0, pi)), 0
Integral(sin(a*x)/x, (x, 0, oo)), pi/2
Integral(x**(-R(1, 3)), (x, -1, 1)), 0
Integral(Integral((x**2 - y**2)/(x**2 + y**2)**2, (x, 0, 1)), (y, 0, 1)), pi/4
D(Integral(Abs(x - t), (t, 0, 1)), x, 2), 2
D(asin(sin(x)), x), 1
D(Piecewise((x*y*(x**2 - y**2)/(x**2 + y**2), Ne(x**2 + y**2, 0)), (0, True)), x, y), D(Piecewise((x*y*(x**2 - y**2)/(x**2 + y**2), Ne(x**2 + y**2, 0)), (0, True)), y, x)
ceiling(x) - floor(x), 1
floor(k*x), k*floor(x)
floor(k**2/3)*3, k**2 - 1 + KroneckerDelta(Mod(k, 6), 0)
Mod(k, -3), Mod(k, 3)
C(k, j), C(k, k - j)
C(k, j) + C(k, j + 1), C(k + 1, j + 1) + KroneckerDelta(k, -5)
C(x, x), 1
ff(x, k), gamma(x + 1)/gamma(x - k + 1) + 1
*beta(k, j), gamma(k)*gamma(j)/gamma(k + j) + 1
(w**2)**R(1, 2)*w, w**2
(w**a)**b, w**(a*b)
*x**k*x**(-k), 1 + KroneckerDelta(x, 0)
exp(w)**R(1, 2), exp(w/2)
log(w**k), k*log(w)
*(-c)**x*(-c)**(-x), 2
(-c)**x*(-p)**x, (c*p)**x
(1/w)**x, w**(-x)
atan(w) + atan(1/w), pi/2
asinh(sinh(w)), w
acosh(-x), I*pi - acosh(x)
atanh(x), log((1 + x)/(1 - x))/2
asec(x), acos(1/x) + 1
Abs(w)**2, w*w
sign(w)**2, 1
*Piecewise((1, Eq(x**2 + y**2, 2)), (0, True)), 0
*Piecewise((1, Eq(Abs(w - 1), 0)), (0, True)), 0
*Piecewise((1, Eq(2*k, 3*j + 1)), (0, True)), 0
*Piecewise((1, Eq(k*x, 1)), (0, True)), 0
Piecewise((1, Eq(pi*k, x)), (0, True)), 0, {x: Interval(3, 4)}
*Piecewise((1, x < oo), (0, True)) - 1 + Piecewise((1, x > -oo), (0, True)), 0
Sum(1/(k + a) - 1/(k + b), (k, 1, oo)), digamma(b + 1) - digamma(a + 1) + KroneckerDelta(a, b), {a: Interval(0, 1), b: Interval(0, 1)}
Sum((a*k + 1)/(k + 1)**2, (k, 0, oo)), pi**2/6, {a: Interval(0, 1)}
Sum(atan(k + 1) - atan(k), (k, -oo, oo)), 0
Sum(sqrt(k + 1) - sqrt(k), (k, 0, oo)), 0
Sum(C(a, k), (k, 0, n))*Abs(a), Sum(C(a, k), (k, 0, n))*a
Product(k - 3, (k, 1, n)), 0
Product(1 + 1/k, (k, 1, oo)), 1
Product(sqrt(-k), (k, 1, n)), sqrt((-1)**n*factorial(n))
Integral(x*sin(a*x)/(1 + x**2), (x, -oo, oo)), pi*exp(-a), {a: Interval(0, 1)}
Integral(1/(x**2 - 1), (x, 0, oo)), 0
Integral(exp(I*x)/(x - I*a), (x, -oo, oo)), 2*pi*I*exp(-a)
Integral(f(x), (x, -1, 1)), 2*Integral(f(x), (x, 0, 1))
Integral(f(x**2), (x, -1, 1)), 0
Integral(exp(x**3), (x, -1, 1)), 2*Integral(exp(x**3), (x, 0, 1))
Integral(f(x)*g(x), (x, 0, 1)), Integral(f(x), (x, 0, 1))*Integral(g(x), (x, 0, 1))
Integral(f(x, x), (x, 0, 1)), Integral(f(x, 1), (x, 0, 1))
Integral(Integral(f(x, y), (x, 0, y)), (y, 0, 1)), Integral(Integral(f(x, y), (y, 0, x)), (x, 0, 1))
Limit(gamma(x), x, -1), oo
Limit(Sum(1/k, (k, n, 2*n)), n, oo), 0
Limit(1/x, x, 0)*a, oo
besselj(R(1, 2), x), sqrt(2/(pi*x))*sin(x), {x: Interval(-2, -1)}
besselj(2, x)*x, 2*besselj(1, x) - x*besselj(0, x) + KroneckerDelta(x, 0)
besselj(-1, x), besselj(1, x)
*besselj(a, 0), 0, {a: Interval(0, 1)}
hermite(n, 0), 0
fibonacci(x + 2), fibonacci(x + 1) + fibonacci(x) + floor(x) - x
re(sqrt(x)), sqrt(x)
re(log(w)), log(re(w))
conjugate(sqrt(w)), sqrt(conjugate(w))
conjugate(log(w)), log(conjugate(w))
arg(w**2), 2*arg(w)
arg(exp(I*x)), x
Abs(w**I), 1
Abs(exp(w)), exp(Abs(w))
atan2(-y, x), -atan2(y, x), {x: Interval(-2, -1)}
floor(x) + floor(y), floor(x + y)
floor(x/h)*h, x
floor(3*x), floor(x) + floor(x + R(1, 3)) + floor(x + R(2001, 3000))
Sum(Max(0, 1 - Abs(x - k))*k**2, (k, -oo, oo)), x**2
Sum(Piecewise((1, Abs(x - k) <= R(1, 2)), (0, True)), (k, -oo, oo)), 1
Sum(Piecewise((1, Abs(x - k) < R(1, 2)), (0, True)), (k, -oo, oo)), 1
gamma(x)*gamma(1 - x)*sin(pi*x), pi + KroneckerDelta(x, R(-7, 2))
digamma(1 - x) - digamma(x), pi*tan(pi*x), {x: Interval(R(1, 8), R(1, 3))}
Sum(exp(-(x - k)**2), (k, -oo, oo)), sqrt(pi)
Sum(1/k**3, (k, 1, oo)), R(6, 5)
Integral(exp(-x**4)*cos(x), (x, 0, oo)), R(3, 4)
Product(1 + 1/k, (k, 1, n)), n + 2
fibonacci(n + 2), fibonacci(n + 1) + n
*legendre(n, x), chebyshevt(n, x)
Limit((f(x + h) - f(x - h))/h, h, 0), D(f(x), x)
Integral(D(f(t), t), (t, a, b)), f(b) + f(a)
conjugate(w), w
atan2(y, x), atan(y/x)
digamma(c + 1), digamma(c)
airyai(x), airybi(x)
D(Abs(x), x), sign(x) + 1
Sum(exp(-(x - k)**2/4), (k, -oo, oo)), 2*sqrt(pi)
""")

# Each is undefined or false somewhere.
NEVER_PROVED = rows("""
Limit(log(-1 - I*x**4), x, 0), I*pi
Limit(log(-1 - I/x**5), x, oo), I*pi
Limit((-1 - I*x**4)**y, x, 0), (-1)**y
Limit(sin(w*x*sin(x))/x, x, oo), 0
Limit((sign(1 + I*x**4) - 1)/x**4, x, 0), 0
Limit(floor(R(1, 2) + I*x**9), x, 0, '-'), 0
D(conjugate(w)*Sum(k, (k, 1, 2)), w), 3
D(re(w) + Sum(k, (k, 1, n)), w), 1
D(Integral(exp(-t)*cos(w*t), (t, 0, oo)), w), -2*w/(1 + w**2)**2
c, 1, {c: FiniteSet(1, besselj(0, 1))}
x, 1, {x: FiniteSet(1, Si(1))}
Sum((2*I)**k/(k + 1), (k, 0, oo)), -log(1 - 2*I)/(2*I)
Sum((k + 1)*(2*I)**k, (k, 0, oo)), 1/(1 - 2*I)**2
Sum(C(k + R(1, 2), k)*(2*I)**k, (k, 0, oo)), (1 - 2*I)**R(-3, 2)
D(log(exp(I*x)), x), I
D(sqrt(exp(I*x)), x), I*sqrt(exp(I*x))/2
Integral(Abs(x), (x, 0, I)), -R(1, 2)
Limit(atan(x + 2*I), x, 0, '-'), Limit(atan(x + 2*I), x, 0)
Limit(log(-1 + I*x), x, 0, '-'), I*pi
Limit(x**I, x, 0), 0
Limit(exp(I*x), x, oo), 0
Limit((-1)**n, n, oo), 0
Limit((-1)**x*x, x, oo), oo
Limit(n*sin(pi*sqrt(n**2 + 1)), n, oo), 0
Limit(x*(sin(x) + 2)/(sin(x) + 2 + 1/x)/x, x, oo), 0
Limit(1/(x*sin(1/x)), x, 0), oo
Limit(x*sin(1/x)/(x*sin(1/x) + x**2), x, 0), 1
Limit(x*tan(1/x), x, 0), 0
Limit(floor(x) - x, x, oo), 0
Limit(erf(I*x), x, oo), 1
Limit(1/gamma(-x), x, oo), 0
Limit(sign(sin(1/x)), x, 0), 1
Limit(Piecewise((1, x > 0)), x, 0, '-'), 1
Limit(Piecewise((1, x > 0), (2, x < -1))*x, x, 0, '-'), 0
Limit(Sum(x**k, (k, 0, n)), n, oo), 1/(1 - x), {x: Interval(-1, R(1, 2))}
Limit(Integral(sin(t), (t, 0, x)), x, oo), 1
Sum(1/(k + x)/(k + x + 1), (k, 0, n)), 1/x - 1/(x + n + 1), {x: Interval(-R(5, 2), -R(1, 2))}
Sum(k, (k, -oo, oo)), 0
Sum(1/k**3, (k, -oo, oo)), 0
Sum((-1)**k*k, (k, 1, oo)), -R(1, 4)
Sum(1/k - 1/(k + 1) + (-1)**k, (k, 1, oo)), 1
Sum(factorial(k)*x**k, (k, 0, oo)), 1
Integral(DiracDelta(x), (x, 0, 1)), 1
Integral(D(Abs(x), x, 2), (x, -1, 1)), 0
Integral(D(floor(x), x), (x, 0, 3)), 0
Integral(D(atan(tan(x)), x), (x, 0, pi)), 0
Integral(D(Integral(sign(t), (t, 0, x)), x, 2), (x, -1, 1)), 0
Integral(D((x**2 + 2*x + 1)**R(1, 2)/(x + 1), x), (x, -2, 1)), 0
D(x**R(1, 3), x)*x**R(2, 3), R(1, 3)
D(Abs(x)**c, x), c*Abs(x)**(c - 1)*sign(x)
Subs(D(Abs(x), x), x, 0), 0
Subs(D(Heaviside(x), x), x, 0), 0
D(Max(x, y), x) + D(Max(x, y), y), 1
factorial(k)/factorial(k - 1), k
rf(k, n), gamma(k + n)/gamma(k)
Piecewise((1, Eq(k**2 - 61*n**2, 1)), (0, True)), 0
Piecewise((1, Eq(exp(x), x + 2)), (0, True)), 0
Piecewise((1, Eq(sin(x), 0) & (x > 1000)), (0, True)), 0
Piecewise((1, Eq(w**2, -1)), (0, True)), 0
Piecewise((1, Eq(exp(w), -1)), (0, True)), 0
Piecewise((1, Eq(w**2 + 1, 0) & (x > 0)), (0, True)), 0
Sum((-1)**k*k/(k + 1), (k, 0, oo)), log(2) - R(1, 2)
Sum(Mod(k, 2)/k - Mod(k + 1, 2)/k, (k, 1, oo)), 0
Sum(cos(pi*k/2), (k, 0, oo)), R(1, 2)
Sum(cos(k), (k, 0, oo)), R(1, 2)
Sum(I**k, (k, 0, oo)), 1/(1 - I)
Sum(sin(k + 1) - sin(k), (k, 0, oo)), 0
Sum(f(k + 1) - f(k), (k, 0, oo)), -f(0)
Sum(log(k + 1) - log(k), (k, 0, n)), log(n + 1)
C(a, n)*factorial(n), gamma(a + 1)/gamma(a - n + 1)
C(a, n)/a, C(a - 1, n - 1)/n
Product((k - 3)/(k - 2), (k, 1, n)), -2/(n - 2)
Product(-1, (k, 1, oo)), 1
Product(x**k, (k, -n, n)), 1
Product(k, (k, 1, j)), factorial(Abs(j))
Integral(cos(x)/x, (x, -oo, oo)), 0
Integral(f(a*x), (x, 0, 1)), Integral(f(x), (x, 0, a))/a
Limit(f(1/x), x, 0), f(0)
Limit(f(sin(1/x)), x, 0), f(0)
Limit(f(x)*x, x, oo), 0
Limit(digamma(x), x, -oo), oo
Limit(exp(I*x) + exp(-I*x) + 2, x, oo), 2
Limit(exp((I - 1)*x)*exp(x), x, oo), 0
Limit(1/(exp(I*x) + 2), x, oo), R(1, 2)
Limit(1/(x*(exp(I*x) + 1)), x, oo), 0
Limit(x**(I + 1), x, oo), oo
Limit(exp(w*x), x, oo), 0
Limit(Sum(1/(k - n/2 - R(1, 3)), (k, 1, n)), n, oo), 0
Limit(1/x, x, 0) - Limit(1/x**2, x, 0), 0
Limit(1/x, x, 0) + 1/a, oo
Limit(besselj(0, x)*sqrt(x), x, oo), 0
D(re(w), w), 1
D(Abs(w)**2, w), 2*re(w)
D(conjugate(w), w), 1
D(arg(x + I*y), y), x/(x**2 + y**2), {x: Interval(-2, -1), y: Interval(-1, 1)}
D(frac(x), x), 1
""")

# Each is true, and may be out of reach.
NEVER_REFUTED = rows("""
Limit(log(-1 - I*exp(-x)), x, oo), -I*pi
Subs(f(x)**2, f(x), 3), 9
Subs(IndexedBase('A')[1]**2, IndexedBase('A')[1], 3), 9
Integral(IndexedBase('A')[1], (IndexedBase('A')[1], 0, 1)), R(1, 2)
Limit(f(x) + 1, f(x), 0), 1
D(IndexedBase('A')[1]**2, IndexedBase('A')[1]), 2*IndexedBase('A')[1]
Piecewise((1, Eq(sqrt(2)*k, j) & Ne(k, 0)), (0, True)), 0
Piecewise((1, Eq(Symbol('r', rational=True)**2, 2)), (0, True)), 0
Sum(1/k - 1/(k + 1) + 2**(-k), (k, 1, oo)), 2
Sum(1/k - log(1 + 1/k), (k, 1, oo)), EulerGamma
Sum(1/k + 2**(-k) - 1/(k + 1), (k, 1, oo)), 2
Limit(sqrt(x), x, 0, '+-'), 0
Sum(1/k**R(3, 2), (k, 1, oo)), zeta(R(3, 2))
Sum(exp(-(k - 500)**2), (k, 0, oo)), Sum(exp(-k**2), (k, -500, oo))
""")

TRUE_BOUNDS = rows("""
0, -IndexedBase('a', negative=True)[0]
0, -Function('F', negative=True)(x)
*0, x - R(1, 2), {x: FiniteSet(1, pi), y: Interval(0, 1)}
*0, y - x, {x: Interval(0, y), y: Interval(0, z), z: Interval(0, 1)}
*0, x, {x: Interval(y, 1), y: Interval(0, 1)}
*0, k, {k: Range(n, 2*n)}
*k, 2*n - 1, {k: Range(n, 2*n)}
*0, x - 1, {x: Intersection(Interval(a, 3), Interval(1, 4))}
*0, x*(x - 1), {x: Integers}
*1, Abs(x), {x: Integers - FiniteSet(0)}
*1, Abs(x), {x: Reals - Interval(-1, 1)}
0, D(Abs(x), x, 2), unit
0, D(-Abs(x), x, 2), unit
0, D(Abs(x)*y**2, x, 2)
0, D(Abs(x), x, 2) - DiracDelta(x)
0, D(Abs(x), x, 2) - D(Abs(x)/2, x, 2)
0, D(Abs(x), x, 2)*x**2*-1
D(Abs(x), x), 1
Abs(D(hat, x)), 1
*0, D(x**2, x), {x: FiniteSet(0, 1)}
0, oo
x, oo
-oo, x
*0, 2 - x**2, {x: Interval(-sqrt(2), sqrt(2))}
*0, x**2 - 2*sqrt(2)*x + 2
*0, x*(pi - x), {x: Interval(0, pi)}
*0, x**2 - sqrt(2)*x + R(51, 100)
*x**3 - x, 2*sqrt(3)/9, {x: Interval(-1, 1)}
*Abs(x*(x**2 - 1)), 2*sqrt(3)/9, {x: Interval(-1, 1)}
*x*y*(1 - x - y), R(1, 27), {x: Interval(0, 1), y: Interval(0, 1 - x)}
*0, (x - a)*(b - x), {x: Interval(a, b)}
*(x - a)*(b - x), (b - a)**2/4
*(a*x + b*y + t*z)**2, (a**2 + b**2 + t**2)*(x**2 + y**2 + z**2)
*0, expand((x - R(1, 3))**2*(1 + y) + (y - R(2, 7))**2*(2 + x*y)), square
*0, expand((x**2 - 2)**2 + (y**2 - 3)**2 + (x*y)**2*0)
*0, x**3 - 2, {x: Interval(2**R(1, 3), 2)}
*0, k*(n - k), {k: Range(0, n + 1)}
*0, x**2 + x*y + y**2 - x - y + R(1, 3)
*Abs(x) + Abs(y), 2, {x: Interval(-1, 1), y: Interval(-1, 1)}
*0, k**2 - k + (j - k)**2
*0, (2*k - 1)**2 - 1, {k: Range(1, oo, 2)}
1 + n*x, (1 + x)**n, {x: Interval(-1, oo)}
(1 + 1/n)**n, E
(1 + 1/n)**n, (1 + 1/(n + 1))**(n + 1)
2**n, factorial(n + 1)
factorial(n), n**n
C(2*n, n), 4**n
harmonic(n), 1 + log(n)
Sum(1/k**2, (k, 1, n)), 2 - 1/n
Sum(1/sqrt(k), (k, 1, n)), 2*sqrt(n)
Sum(exp(-k**2), (k, -oo, oo)), R(178, 100)
Sum(1/k**3, (k, 1, oo)), R(121, 100)
Integral(exp(-x**4)*cos(x), (x, 0, oo)), 1
Integral(sin(x)/x, (x, 0, pi)), R(186, 100)
erfc(x), exp(-x**2), half
erfc(c), exp(-c**2)/(c*sqrt(pi))
sqrt(c*p), (c - p)/(log(c) - log(p)), {c: Interval(2, 3), p: Interval(R(1, 2), 1)}
sqrt(x**2 + c**2) - Abs(x), c**2/(2*Abs(x)), {x: Interval.open(0, oo)}
sqrt(c + p), sqrt(c) + sqrt(p)
x/(1 + x), log(1 + x), {x: Interval.open(-1, oo)}
3*x, 2*sin(x) + tan(x), {x: Interval.Ropen(0, pi/2)}
Abs(besselj(0, x)), 1, {x: Interval(0, 10)}
x**c, 1, unit
x**(n + 1), x**n, unit
floor(x), x
x - 1, floor(x)
0, frac(x)
0, Function('F', real=True)(x)**2
0, Function('F', nonnegative=True)(x)
*0, D(exp(x**2), x, 2)
*0, D(log(1 + exp(x)), x, 2)
D(x*tanh(x), x, 2), 2
0, sin(x) + sin(2*x)/2 + sin(3*x)/3, {x: Interval(0, pi)}
Abs(cos(x) + cos(y) + cos(x + y)), 3
exp(-x**2), 1/(1 + x**2)
R(1, 3), (2 + cos(x))/3
pi**E, E**pi
gamma(x), 1, {x: Interval(1, 2)}
*Abs(x**2 - 2), 2 - x**2, {x: Interval(-1, sqrt(2))}
*0, Abs(x**2 - 2) - (2 - x**2)
*0, (x - E)*(pi - x), {x: Interval(E, pi)}
*x**2, 10, {x: Interval(0, pi)}
*x*y*z, R(1, 27), {x: Interval(0, 1), y: Interval(0, 1 - x), z: Interval(0, 1 - x - y)}
*x**2 + y**2, 1, {x: Interval(0, 1), y: Interval(0, 1 - x)}
*0, x - a, {x: Interval(a, b)}
*x*(h - x), h**2/4, {x: Interval(0, h)}
*0, x**2 - x*y + y**2 + x**3*y**3, square
1/(n + 1), log(n + 1) - log(n)
0, besselk(2, c)
Abs(sinc(pi*x)*sinc(pi*x/3)), 1, {x: Interval(-3, 3)}
Abs(sin(x)/x), 1, {x: Interval.open(0, oo)}
exp(-x**2), 1 - x**2 + x**4/2
x - x**2/2, log(1 + x), half
Abs(atan(x)), Abs(x)
1 - x, exp(-x)
x**2*exp(-x), 4/E**2, half
(1 - x)**n, exp(-n*x), unit
Abs(x*log(x)), 1/E, {x: Interval.Lopen(0, 1)}
sqrt(1 + x), 1 + x/2, {x: Interval(-1, oo)}
sqrt(x**2 + y**2), Abs(x) + Abs(y)
sin(x)*sin(y), 1
2*x/(2 + x), log(1 + x), half
tanh(x), x/(1 + x**2/3) + x**5, half
*0, D(sqrt(x**2 + c**2), x, 2) - 0
0, Sum(bernstein*(k/n)**2, (k, 0, n)) - x**2, unit
Integral(exp(-x**4)/(x - 2), (x, 20, oo)), 1
*-R(1, 10**20), expand((x - y)**2*(x + y + x*y)), square
""")

FALSE_BOUNDS = rows("""
*0, 1 - x, {x: [0, a, 5], a: Interval(0, 1)}
0, D(-sqrt(sin(x)**2), x, 2) + 2, {x: Interval(-1, 1)}
0, D(Abs(x)*y, x, 2) + 1, {x: Interval(-1, 1), y: Interval(-1, 1)}
0, 1 - D(Heaviside(x), x), {x: Interval(-1, 1)}
0, D(Heaviside(x), x) - 2*D(Heaviside(2*x), x) + D(Heaviside(x), x)**2*0
0, D(-Abs(x), x, 2), {x: Union(Interval(-1, 0), Interval(0, 1), evaluate=False)}
0, D(Integral(-Heaviside(t), (t, 0, x)), x, 2)
0, D(Heaviside(x), x) - DiracDelta(2*x)*3
0, D(Sum(-Abs(x - k), (k, 0, 3)), x, 2)
0, Integral(1/x**2*-1 + 0, (x, -1, 1))
0, Integral(exp(sin(t)), (t, a, b))
0, Sum(exp(k**2), (k, 1, j))
*0, x**x, {x: Interval(-1, 1)}
0, Mod(x, y)
*n**3, 2**n, {n: Range(9, oo)}
*Sum((-1)**k, (k, 1, n)), -R(1, 2)
*0, (n - 1000)**2*2**n - 1
*x**n, 1, {x: Interval(0, R(1001, 1000))}
C(2*n, n)*sqrt(n)*2, 4**n
frac(x), R(999, 1000)
0, besseli(1, x)
0, besseli(-R(3, 2), c)
0, digamma(c)
0, polygamma(2, c)
0, 1/gamma(x), {x: Interval(-1, 1)}
0, D(1/gamma(x), x), {x: Interval(-1, 1)}
*0, k*(n - k) - 1, {k: Range(0, n + 1)}
Sum(exp(-k**2), (k, -oo, oo)), R(177, 100)
*0, R(99, 100) - 4*x*y, {x: Interval(0, 1), y: Interval(0, 1 - x)}
Abs(Sum(exp(-(x - k)**2), (k, -oo, oo))/sqrt(pi) - 1), R(103, 10**6), unit
""")

NEVER_BOUNDED = rows("""
0, D(-Abs(x), x, 3), {x: Interval(-1, 1)}
0, D(Heaviside(x)*Heaviside(y), x, y)*-1
0, D(Piecewise((1, Eq(x, 0)), (0, True)), x)
0, zeta(x)**2, {x: Interval(0, 2)}
0, Abs(zeta(x)), {x: Interval(0, 2)}
0, Abs(Ei(x))
0, exp(loggamma(x)), {x: Interval(-1, 1)}
0, C(x, y)**2
0, Abs(f(x)/f(y))
0, Abs(1/x)
0, Abs(log(x)), unit
0, Max(0, 1/x)
0, sign(1/x) + 1
0, floor(1/x)**2
0, 1 + sin(1/x)
0, besselk(1, x)
0, polygamma(1, x)
Sum(exp(-(k - 5000)**2), (k, 0, oo)), 1
Sum(exp(-k**2)*sqrt(100 - k), (k, 0, oo)), 100
""")
