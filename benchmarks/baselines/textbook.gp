\\ Lyapunov quantities of x' = -y + P, y' = x + Q, as the textbooks state the recurrence:
\\ homogeneous forms in x and y, and one rational linear system for each degree.
\\ P[e][j + 1] multiplies x^(e-j) y^j.

moment(n, j) = if(j % 2, 0, (n - j)! * j! / ((n - j)/2)! / (j/2)! / (n/2)! / 2^n);
form(c) = my(n = #c - 1); sum(j = 0, n, c[j + 1] * x^(n - j) * y^j);
coefficients(R, n) = vectorv(n + 1, j, polcoef(polcoef(R, n - j + 1, x), j - 1, y));

quantities(P, Q, order) =
{
  my(F = vector(2*order + 2), V = vector(order), p = apply(form, P), q = apply(form, Q));
  F[2] = (x^2 + y^2)/2;
  for(n = 3, 2*order + 2,
    my(R = sum(e = 2, min(#P, n - 1), p[e]*deriv(F[n - e + 1], x) + q[e]*deriv(F[n - e + 1], y)));
    my(r = coefficients(R, n), mean = vector(n + 1, j, if(n % 2, 0, moment(n, j - 1))));
    if(n % 2 == 0, V[n/2 - 1] = mean * r);
    if(n == 2*order + 2, break);
    my(L = matrix(n + 1, n + 1, j, i, if(i == j + 1, j, i == j - 1, j - n - 2)));
    if(n % 2 == 0,
      L = matconcat([L, -coefficients((x^2 + y^2)^(n/2), n); mean, 0]); r = concat(r, 0));
    F[n] = form((-L^-1)[1..n + 1, ] * r));
  V;
}
