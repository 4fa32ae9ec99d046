\\ The same quantities with the savings that suit GP: forms as vectors of integer polynomials over
\\ one denominator, two chains of substitutions in place of a linear system, and only the mean of
\\ the last remainder. P[e][j + 1] multiplies x^(e-j) y^j.

moment(n, j) = (n - j)! * j! / ((n - j)/2)! / (j/2)! / (n/2)! / 2^n;
mean(f) = my(n = #f - 1, w = vector(n/2 + 1, k, moment(n, 2*k - 2)), d = denominator(w)); \
  sum(k = 0, n/2, (d*w[k + 1]) * f[2*k + 1]) / d;

\\ The form of mean zero with L f + R = v (x^2 + y^2)^(n/2).
chains(R, v) =
{
  my(n = #R - 1, f = vector(n + 1));
  forstep(j = 0, n - 1, 2,
    f[j + 2] = (if(j, (n - j + 1)*f[j]) - R[j + 1] + if(v, binomial(n/2, j/2)*v)) / (j + 1));
  forstep(j = n - 1 + n % 2, 1, -2,
    f[j] = (R[j + 1] + if(j < n, (j + 1)*f[j + 2])) / (n - j + 1));
  if(n % 2 == 0, my(u = mean(f)); for(k = 0, n/2, f[2*k + 1] -= binomial(n/2, k)*u));
  f;
}

\\ A multiple of R for which every division in the chains is exact.
multiplier(n) =
{
  my(unit = matid(n + 1));
  denominator(concat(vector(n + 1, j,
    my(v = if(n % 2, 0, mean(unit[j, ]))); concat(chains(unit[j, ], v), v))));
}

quantities(P, Q, order) =
{
  my(last = 2*order + 2, F = vector(last), D = vector(last), V = vector(order));
  F[2] = [1, 0, 1]; D[2] = 2;
  for(n = 3, last,
    my(R = vector(n + 1));
    D[n] = D[n - 1] * if(n < last, multiplier(n), 1);
    for(e = 2, min(#P, n - 1),
      my(m = n - e + 1, k = D[n] / D[m]);
      for(i = 0, m, for(j = max(0, i - 1), min(n, i + e),
        if(n == last && j % 2, next);
        my(c = if(j >= i, (m - i)*P[e][j - i + 1]) + if(j - i < e, i*Q[e][j - i + 2]));
        R[j + 1] += (k*c) * F[m][i + 1])));
    my(v = if(n % 2, 0, mean(R)));
    if(n % 2 == 0, V[n/2 - 1] = v / D[n]);
    if(n < last, F[n] = chains(R, v)));
  V;
}
