// The two-component sardine assessment of docs/methods/sardine.md, with cohort growth and catches
// in numbers. Every survey has lengths, so no weights at age are fitted. Only the VECTORISED normal
// CDF is taken from model/sardine. Component 0 is the west; November i opens year i. Numbers are in
// billions and biomass in thousand tonnes.
#include <TMB.hpp>
#include <array>
#include <map>

#include "vector_normal.hpp"

const double TINY = 1e-10;
const int WEST = 0, SOUTH = 1, COMPONENTS = 2, QUARTERS = 4, BYCATCH_AGES = 2;
const int NOVEMBER = QUARTERS;  // Times 0 to 3 are the middles of the quarters.

enum Cdf { BUILT_IN, ATOMIC, VECTORISED };  // In the order of CDFS in runner.py.

template <class Type>
void grid_reverse(const CppAD::vector<Type>& tx, const CppAD::vector<Type>& py, CppAD::vector<Type>& px) {
  px[0] = px[1] = px[2] = Type(0);
  for (size_t i = 0; i < py.size(); i++) {
    Type slope = py[i] * atomic::dnorm1(Type(tx[0] + Type(double(i)) * tx[1]));
    px[0] += slope;
    px[1] += Type(double(i)) * slope;
  }
}

// A gradient sweeps the tape in doubles. Other types serve only to tape higher derivatives.
template <class Type>
void vector_grid_reverse(const CppAD::vector<Type>& tx, const CppAD::vector<Type>& py, CppAD::vector<Type>& px) {
  grid_reverse(tx, py, px);
}
void vector_grid_reverse(const CppAD::vector<double>& tx, const CppAD::vector<double>& py, CppAD::vector<double>& px) {
  vector_normal::cdf_reverse(tx[0], tx[1], py.size(), &py[0], &px[0]);
  px[2] = 0;
}

// The normal CDF at tx[2] points, from tx[0] in steps of tx[1], as one operation on the tape.
TMB_ATOMIC_VECTOR_FUNCTION(
    normal_cdf_grid, CppAD::Integer(tx[2]),
    for (size_t i = 0; i < ty.size(); i++) ty[i] = 0.5 * erfc(-M_SQRT1_2 * (tx[0] + i * tx[1]));,
    grid_reverse(tx, py, px))
TMB_ATOMIC_VECTOR_FUNCTION(
    vector_cdf_grid, CppAD::Integer(tx[2]), vector_normal::cdf(tx[0], tx[1], ty.size(), &ty[0]),
    vector_grid_reverse(tx, py, px))

// Shares of each age below the class edges. Each cohort, age and time is taped once.
template <class Type>
struct Growth {
  Type rate, length_at_1, asymptote;
  vector<Type> sd, shift;
  int ages, cdf_kind;
  std::map<std::array<int, 3>, vector<Type> > known;

  // [edge, age]. The edges at any one time must always be the same, and from `even_from` on
  // they must be evenly spaced.
  matrix<Type> below(int year, int time, const vector<Type>& edges, int even_from) {
    matrix<Type> shares(edges.size(), ages);
    for (int age = 0; age < ages; age++) {
      int cohort = year - age < shift.size() ? std::max(year - age, -1) : -1;
      vector<Type>& column = known[{cohort, age, time}];
      if (column.size() == 0) column = cdf(cohort, age, time, edges, even_from);
      shares.col(age) = column.matrix();
    }
    return shares;
  }

  vector<Type> cdf(int cohort, int age, int time, const vector<Type>& edges, int even_from) {
    Type u = time == NOVEMBER ? 0 : (2 * time + 1) / 8.0;
    Type years = Type(age - 1) + u - (cohort < 0 ? Type(0) : shift(cohort));
    Type mean = asymptote - (asymptote - length_at_1) * exp(-rate * years);
    Type precision = Type(1) / ((Type(1) - u) * sd(std::min(age, 2)) + u * sd(std::min(age + 1, 2)));
    // The tape optimiser shares edges * precision among cohorts, leaving one subtraction an edge.
    vector<Type> z = edges * precision;
    z -= mean * precision;
    int singly = cdf_kind == BUILT_IN ? z.size() : even_from;
    vector<Type> shares(z.size());
    for (int i = 0; i < singly; i++) shares(i) = pnorm(z(i));
    if (cdf_kind != BUILT_IN) {
      CppAD::vector<Type> grid(3);
      grid[0] = z(singly);
      grid[1] = (edges(singly + 1) - edges(singly)) * precision;
      grid[2] = Type(double(z.size() - singly));
      CppAD::vector<Type> rest = cdf_kind == ATOMIC ? normal_cdf_grid(grid) : vector_cdf_grid(grid);
      for (int i = singly; i < z.size(); i++) shares(i) = rest[i - singly];
    }
    return shares;
  }
};

template <class Type>
vector<Type> product(const matrix<Type>& left, const vector<Type>& right, bool matmul_atomic) {
  if (matmul_atomic) return atomic::matmul(left, matrix<Type>(right.matrix())).col(0).array();
  vector<Type> result(left.rows());
  for (int i = 0; i < left.rows(); i++) {
    Type total = 0;
    for (int j = 0; j < left.cols(); j++) total += left(i, j) * right(j);
    result(i) = total;
  }
  return result;
}

// Numbers from each edge to the next, and above the last. Summing over ages before taking
// differences saves a subtraction for every age and class.
template <class Type>
vector<Type> at_length(const matrix<Type>& below, const vector<Type>& numbers, bool matmul_atomic) {
  vector<Type> cumulative = product(below, numbers, matmul_atomic), classes(below.rows());
  int last = below.rows() - 1;
  classes.head(last) = cumulative.tail(last) - cumulative.head(last);
  classes(last) = numbers.sum() - cumulative(last);
  return classes;
}

template <class Type>
vector<Type> logistic(const vector<Type>& lengths, Type midpoint, Type width) {
  vector<Type> odds_against = (midpoint - lengths) / width;
  return Type(1) / (Type(1) + exp(odds_against));
}

// Turns the share that a catch asks for into the share left, and keeps the penalty.
template <class Type>
struct Shares {
  Type knee, largest, penalty_from, cubes;

  Type left(Type asked) {
    Type excess = log(CppAD::CondExpGt(asked, penalty_from, asked / penalty_from, Type(1)));
    cubes += excess * excess * excess;
    Type linear = CppAD::CondExpGt(asked, knee, knee, asked), room = largest - knee;
    return Type(1) - linear - room * tanh((asked - linear) / room);
  }
};

// Square-root residuals of one component's proportions. Groups `from` to `to` - 1 set sigma.
template <class Type>
struct Proportions {
  int from, to, samples = 0;
  Type inside = 0, outside = 0;

  void add(const vector<Type>& observed_roots, const vector<Type>& numbers) {
    vector<Type> predicted = numbers * (Type(1) / numbers.sum()) + Type(TINY);
    vector<Type> residuals = observed_roots - sqrt(predicted);
    vector<Type> squares = residuals * residuals;
    for (int i = 0; i < squares.size(); i++) (from <= i && i < to ? inside : outside) += squares(i);
    samples++;
  }

  Type loss(int groups) {
    if (samples == 0) return Type(0);
    Type variance = inside / Type(samples * (to - from)) + Type(TINY);
    return Type(0.5) * ((inside + outside) / variance + Type(samples * groups) * log(variance));
  }
};

template <class Type>
Type index_loss(Type observed, Type predicted, Type variance, Type largest_residual) {
  Type residual = log(observed) - log(predicted), square = residual * residual / variance;
  Type ratio = fabs(residual) / (sqrt(variance) * largest_residual);
  Type damping = pow(Type(1) + ratio * ratio * ratio * ratio * ratio, Type(-0.4));
  return Type(0.5) * (square * damping + log(Type(2 * M_PI) * variance));
}

template <class Type>
void grow_older(vector<Type>& numbers) {
  int plus = numbers.size() - 1;
  numbers(plus) += numbers(plus - 1);
  for (int age = plus - 1; age > 0; age--) numbers(age) = numbers(age - 1);
  numbers(0) = 0;
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_INTEGER(cdf);                // A Cdf
  DATA_INTEGER(matmul_atomic);      // Use atomic::matmul in place of loops
  DATA_VECTOR(mortality);           // [age]
  DATA_VECTOR(survey_edges);        // [class] lower edges, with 0 for the minus group
  DATA_VECTOR(survey_midpoints);
  DATA_VECTOR(weights);
  DATA_IVECTOR(survey_group);       // [class]
  DATA_VECTOR(catch_edges);         // [catch group]
  DATA_VECTOR(catch_midpoints);
  DATA_INTEGER(south_sigma_from);   // First catch group in the south's sigma
  DATA_IVECTOR(period);             // [year] of selectivity
  DATA_ARRAY(directed);             // [quarter, year, component]
  DATA_ARRAY(bycatch);              // [age, quarter, year, component]
  DATA_ARRAY(catch_roots);          // [catch group, quarter, year, component]; 0 if not sampled
  DATA_ARRAY(biomass);              // [november, component]; 0 if not surveyed
  DATA_ARRAY(biomass_variance);
  DATA_ARRAY(survey_weight);
  DATA_ARRAY(survey_roots);         // [survey group, november, component]
  DATA_ARRAY(examined);             // [class, november, component]
  DATA_ARRAY(found_infected);
  DATA_ARRAY(recruits);             // [year, component]; 0 if not surveyed
  DATA_ARRAY(recruit_variance);
  DATA_ARRAY(caught_recruits);
  DATA_VECTOR(recruit_months);      // [year] after 1 May
  DATA_SCALAR(share_knee);
  DATA_SCALAR(largest_share);
  DATA_SCALAR(share_penalty_from);
  DATA_SCALAR(share_penalty_weight);
  DATA_SCALAR(largest_residual);
  DATA_SCALAR(survey_length_weight);
  DATA_SCALAR(catch_length_weight);
  DATA_SCALAR(cohort_variance);
  DATA_SCALAR(recruit_sd);
  DATA_INTEGER(closing_recruit_years);
  DATA_SCALAR(movement_prior);
  DATA_SCALAR(log_acoustic_bias_mean);
  DATA_SCALAR(log_acoustic_bias_sd);

  PARAMETER_VECTOR(growth_rate);
  PARAMETER_VECTOR(length_at_1);
  PARAMETER_VECTOR(growth_1_to_3);
  PARAMETER_VECTOR(length_sd);
  PARAMETER(cohort_correlation);
  PARAMETER_VECTOR(cohort_deviation);
  PARAMETER_VECTOR(dome_height);
  PARAMETER_VECTOR(dome_length);
  PARAMETER_VECTOR(dome_variance);
  PARAMETER_VECTOR(logistic_offset);      // By component, then period, then quarter
  PARAMETER_VECTOR(logistic_width);
  PARAMETER_VECTOR(trawl_midpoint);
  PARAMETER_VECTOR(trawl_width);
  PARAMETER_VECTOR(log_closing_recruits);  // In the last November
  PARAMETER_VECTOR(log_recruits);         // By component, then November
  PARAMETER_VECTOR(initial_numbers);
  PARAMETER_VECTOR(movement);             // In the November that closes each year
  PARAMETER(older_movement);
  PARAMETER_VECTOR(infection);            // In the last Novembers
  PARAMETER(log_acoustic_bias);
  PARAMETER_VECTOR(recruit_coverage);
  PARAMETER_VECTOR(additional_variance);  // November survey by component, then recruit survey

  const int years = period.size(), ages = mortality.size(), periods = period(years - 1) + 1;
  const int classes = weights.size(), survey_groups = survey_group(classes - 1) + 1;
  const int catch_groups = catch_edges.size();
  const Type zero = 0, one = 1, tiny = TINY, acoustic_bias = exp(log_acoustic_bias);
  const vector<Type> half_quarter = exp(vector<Type>(mortality / Type(-8)));

  Type loss = -dnorm(log_acoustic_bias, log_acoustic_bias_mean, log_acoustic_bias_sd, true);
  vector<Type> shift = cohort_deviation;
  Type innovation = sqrt(one - cohort_correlation * cohort_correlation);
  for (int y = 0; y < years; y++) {
    if (y > 0) shift(y) = cohort_correlation * shift(y - 1) + innovation * cohort_deviation(y);
    loss -= dnorm(cohort_deviation(y), zero, sqrt(cohort_variance), true);
    loss -= dbeta(movement(y), movement_prior, movement_prior, true);
  }
  shift -= shift.sum() / Type(years);  // Every cohort is measured.

  Shares<Type> shares = {share_knee, largest_share, share_penalty_from, zero};
  Growth<Type> growth[COMPONENTS];
  Proportions<Type> survey_fit[COMPONENTS], catch_fit[COMPONENTS];
  vector<Type> numbers[COMPONENTS], infected[COMPONENTS], trawl[COMPONENTS];
  std::vector<vector<Type> > selectivity, selectivity_drop;
  for (int c = 0; c < COMPONENTS; c++) {
    Type asymptote = length_at_1(c) + growth_1_to_3(c) / (one - exp(Type(-2) * growth_rate(c)));
    growth[c] = {growth_rate(c), length_at_1(c), asymptote, length_sd, shift, ages, cdf};
    survey_fit[c] = {0, survey_groups - 1};
    catch_fit[c] = {c == SOUTH ? south_sigma_from : 0, catch_groups};
    trawl[c] = logistic(survey_midpoints, trawl_midpoint(c), trawl_width(c));
    trawl[c](0) = 0;

    vector<Type> gap = catch_midpoints - dome_length(c);
    vector<Type> dome = dome_height(c) * exp(vector<Type>(gap * gap / -dome_variance(c)));
    for (int i = 0; i < periods * QUARTERS; i++) {
      Type midpoint = dome_length(c) + logistic_offset(c * periods * QUARTERS + i);
      vector<Type> curve = dome + logistic(catch_midpoints, midpoint, logistic_width(c));
      // Summed by parts, selectivity at age is the last value plus these drops times the CDF.
      vector<Type> drop = -curve;
      drop.tail(catch_groups - 1) += curve.head(catch_groups - 1);
      selectivity.push_back(curve);
      selectivity_drop.push_back(drop);
    }

    vector<Type> spread = log_recruits.segment(c * years, years);
    Type recent = spread.tail(closing_recruit_years).sum() / Type(closing_recruit_years);
    Type closing = log_closing_recruits(c) - recent;
    spread -= spread.sum() / Type(years);
    loss += ((spread * spread).sum() + closing * closing) / (Type(2) * recruit_sd * recruit_sd);
    numbers[c] = infected[c] = vector<Type>(ages).setZero();
    numbers[c](1) = initial_numbers(c);
  }

  for (int y = 0; y < years; y++) {
    for (int c = 0; c < COMPONENTS; c++) {
      vector<Type>& fish = numbers[c];
      fish(0) = exp(log_recruits(c * years + y));
      vector<Type> survival(ages);
      survival.fill(one);
      for (int q = 0; q < QUARTERS; q++) {
        if (q == 2 && recruits(y, c) > zero) {
          Type half = exp(-recruit_months(y) * mortality(0) / Type(24));
          Type alive = fish(0) * survival(0) * half;
          alive *= shares.left(caught_recruits(y, c) / (alive + tiny)) * half;
          Type bias = acoustic_bias * recruit_coverage(WEST);
          if (c == SOUTH) bias *= recruit_coverage(SOUTH);
          Type variance = recruit_variance(y, c) + additional_variance(COMPONENTS + c);
          loss += index_loss(recruits(y, c), bias * alive, variance, largest_residual);
        }
        survival *= half_quarter;
        for (int a = 0; a < BYCATCH_AGES; a++)
          survival(a) *= shares.left(bycatch(a, q, y, c) / (fish(a) * survival(a) + tiny));
        vector<Type> available = fish * survival;

        int curve = (c * periods + period(y)) * QUARTERS + q;
        matrix<Type> below = growth[c].below(y, q, catch_edges, 0), by_age = below.transpose();
        vector<Type> selected = product(by_age, selectivity_drop[curve], matmul_atomic);
        selected += selectivity[curve](catch_groups - 1);
        Type fished = directed(q, y, c) / ((available * selected).sum() + tiny);
        for (int a = 0; a < ages; a++) survival(a) *= shares.left(fished * selected(a));
        survival *= half_quarter;

        vector<Type> roots = catch_roots.col(c).col(y).col(q).vec();
        if (roots.sum() > zero)
          catch_fit[c].add(roots, selectivity[curve] * at_length(below, available, matmul_atomic));
      }
      fish *= survival;
      infected[c] *= survival;
      grow_older(fish);
      grow_older(infected[c]);
    }

    int infection_year = y - (years - infection.size());
    for (int a = 1; a < ages; a++) {
      if (infection_year >= 0)
        infected[WEST](a) += infection(infection_year) * (numbers[WEST](a) - infected[WEST](a));
      Type moving = a == 1 ? movement(y) : older_movement * movement(y);
      for (vector<Type>* stock : {numbers, infected}) {
        Type moved = moving * stock[WEST](a);
        stock[WEST](a) -= moved;
        stock[SOUTH](a) += moved;
      }
    }

    const int n = y + 1;
    for (int c = 0; c < COMPONENTS; c++) {
      matrix<Type> below = growth[c].below(n, NOVEMBER, survey_edges, 1);
      matrix<Type> young_below = below.leftCols(1), adults_below = below.rightCols(ages - 1);
      vector<Type> adults = numbers[c].tail(ages - 1), young(1);
      young(0) = exp(n < years ? log_recruits(c * years + n) : log_closing_recruits(c));
      vector<Type> adult_lengths = at_length(adults_below, adults, matmul_atomic);
      vector<Type> young_lengths = at_length(young_below, young, false);
      vector<Type> lengths = adult_lengths + young_lengths;

      if (biomass(n, c) > zero) {
        Type adult_mass = (adult_lengths * weights).sum();
        Type mass = adult_mass + (young_lengths * weights).sum();
        if (survey_weight(n, c) > zero)
          mass *= survey_weight(n, c) * adult_lengths.sum() / (adult_mass + tiny);
        Type variance = biomass_variance(n, c) + additional_variance(c);
        loss += index_loss(biomass(n, c), acoustic_bias * mass, variance, largest_residual);
      }

      vector<Type> roots = survey_roots.col(c).col(n).vec();
      if (roots.sum() > zero) {
        vector<Type> trawled = lengths * trawl[c], grouped(survey_groups);
        grouped.setZero();
        for (int l = 0; l < classes; l++) grouped(survey_group(l)) += trawled(l);
        survey_fit[c].add(roots, grouped);
      }

      vector<Type> counted = examined.col(c).col(n).vec();
      if (counted.sum() > zero) {
        vector<Type> carriers = infected[c].tail(ages - 1);
        vector<Type> carrier_lengths = at_length(adults_below, carriers, matmul_atomic);
        for (int l = 0; l < classes; l++) {
          if (counted(l) == zero) continue;
          Type share = (carrier_lengths(l) + tiny) / (lengths(l) + Type(2) * tiny);
          Type found = found_infected(l, n, c);
          loss -= found * log(share) + (counted(l) - found) * log(one - share);
        }
      }
    }
  }

  for (int c = 0; c < COMPONENTS; c++) {
    loss += survey_length_weight * survey_fit[c].loss(survey_groups);
    loss += catch_length_weight * catch_fit[c].loss(catch_groups);
  }
  return loss + share_penalty_weight * shares.cubes;
}
