(* f 0 + ... + f (n - 1).  Indices count from 0, and S i is i + 1. *)
Fixpoint sum (n : nat) (f : nat -> R) : R :=
  match n with O => 0 | S m => sum m f + f m end.

(** The cones.  A block is a real matrix; a vector is a matrix of one column. *)

Inductive block :=
  Psd (n : nat) | Nonneg (n : nat) | Soc (n : nat) | Rsoc (n : nat) | Free (n : nat) | Zero (n : nat).

Definition matrix := nat -> nat -> R.
Notation "x .[ i ]" := (x i%nat O) (at level 1, left associativity, only parsing).

Definition rows (b : block) : nat :=
  match b with
  | Psd n | Nonneg n | Free n | Zero n => n
  | Soc n => 1 + (n - 1)
  | Rsoc n => 2 + (n - 2)
  end.

Definition columns (b : block) : nat := match b with Psd n => n | _ => 1 end.

Definition in_block (b : block) (x : matrix) : Prop :=
  match b with
  | Psd n => (forall i j, (i < n)%nat -> (j < n)%nat -> x i j = x j i) /\
             forall v : nat -> R, 0 <= sum n (fun i => sum n (fun j => v i * v j * x i j))
  | Nonneg n => forall i, (i < n)%nat -> 0 <= x.[i]
  | Soc n => 0 <= x.[0] /\ sum (n - 1) (fun i => x.[S i] * x.[S i]) <= x.[0] * x.[0]
  | Rsoc n => 0 <= x.[0] /\ 0 <= x.[1] /\
              sum (n - 2) (fun i => x.[S (S i)] * x.[S (S i)]) <= 2 * x.[0] * x.[1]
  | Free n => True
  | Zero n => forall i, (i < n)%nat -> x.[i] = 0
  end.

Definition dual_block (b : block) : block :=
  match b with Free n => Zero n | Zero n => Free n | _ => b end.

(* x k i j is entry (i, j) of block k.  Blocks past the end of K are empty. *)
Definition element := nat -> matrix.
Definition block_at (K : list block) (k : nat) : block := nth k K (Nonneg 0).

Definition in_cone (K : list block) (x : element) : Prop :=
  forall k, in_block (block_at K k) (x k).

Definition block_inner (b : block) (x y : matrix) : R :=
  sum (rows b) (fun i => sum (columns b) (fun j => x i j * y i j)).

Definition inner (K : list block) (x y : element) : R :=
  sum (length K) (fun k => block_inner (block_at K k) (x k) (y k)).

(* x and y differ by at most eps in every entry. *)
Definition near (K : list block) (eps : R) (x y : element) : Prop :=
  forall k i j, (i < rows (block_at K k))%nat -> (j < columns (block_at K k))%nat ->
    - eps <= x k i j - y k i j <= eps.

(* The points near x in the span of the cone, which is K - K, are all in the cone. *)
Definition in_relative_interior (K : list block) (x : element) : Prop :=
  in_cone K x /\
  exists eps, 0 < eps /\ forall u v, in_cone K u -> in_cone K v ->
    let z := fun k i j => u k i j - v k i j in near K eps z x -> in_cone K z.

(* The trace of a matrix, the sum of a nonnegative vector, the height of a second-order one. *)
Definition block_size (b : block) (x : matrix) : R :=
  match b with
  | Psd n => sum n (fun i => x i i)
  | Nonneg n => sum n (fun i => x.[i])
  | Soc _ => x.[0]
  | Rsoc _ => x.[0] + x.[1]
  | Free _ | Zero _ => 0
  end.

Definition element_size (K : list block) (x : element) : R :=
  sum (length K) (fun k => block_size (block_at K k) (x k)).

(** The root of f between lo and hi, if it has just one.  It is defined as the least upper bound of
    lo and the roots up to hi.  A file that uses it also proves has_one_root. *)

Definition root_in (f : R -> R) (lo hi : R) : R.
Proof.
  refine (proj1_sig (completeness (fun x => x = lo \/ x <= hi /\ f x = 0) _ _)).
  - exists (Rmax lo hi). intros x [->|[X _]]; [apply Rmax_l|apply (Rle_trans _ _ _ X), Rmax_r].
  - exists lo. left. reflexivity.
Defined.

Definition has_one_root (f : R -> R) (lo hi : R) : Prop :=
  forall x, lo <= x <= hi /\ f x = 0 <-> x = root_in f lo hi.

(** The data.  "M k i j q" puts the rational q at (i, j) and (j, i) of matrix block k,
    and "V k i q" puts it at place i of vector block k.  p # q is the fraction p / q.
    MR and VR do the same with a real number. *)

Inductive datum := M (k i j : N) (q : Q) | V (k i : N) (q : Q).

Definition is_at (k i j : N) (k' i' j' : nat) : bool :=
  (k' =? N.to_nat k)%nat && (i' =? N.to_nat i)%nat && (j' =? N.to_nat j)%nat.

Definition MR (k i j : N) (r : R) : element := fun k' i' j' =>
  if is_at k i j k' i' j' || is_at k j i k' i' j' then r else 0.

Definition VR (k i : N) (r : R) : element := fun k' i' j' => if is_at k i 0 k' i' j' then r else 0.

Definition sum_of (terms : list element) : element := fun k i j =>
  fold_right (fun x total => x k i j + total) 0 terms.

Definition datum_at (d : datum) : element :=
  match d with M k i j q => MR k i j (Q2R q) | V k i q => VR k i (Q2R q) end.

Definition element_of (data : list datum) : element := sum_of (map datum_at data).

Record program := { blocks : list block; c_data : list datum; Ab_data : list (list datum * Q) }.
Record real_program := { real_blocks : list block; c_of : element; Ab_of : list (element * R) }.

(* The claims are about real data.  Coq applies this function wherever it is given rational ones. *)
Coercion program_in_reals (P : program) : real_program := {|
  real_blocks := blocks P;
  c_of := element_of (c_data P);
  Ab_of := map (fun Ab => (element_of (fst Ab), Q2R (snd Ab))) (Ab_data P)
|}.

(** The pair.   Primal: minimise <c, x> with <A i, x> = b i for each i, and x in K.
                Dual:   maximise <b, y> with c - sum of y i * A i in the dual cone of K. *)

Inductive side := Primal | Dual.

Section Claims.
Variable P : real_program.

Definition constraints : nat := length (Ab_of P).
Definition A_of (i : nat) : element := fst (nth i (Ab_of P) (sum_of [], 0)).
Definition b_of (i : nat) : R := snd (nth i (Ab_of P) (sum_of [], 0)).

Definition unknown (s : side) : Type := match s with Primal => element | Dual => nat -> R end.

Definition cone (s : side) : list block :=
  match s with Primal => real_blocks P | Dual => map dual_block (real_blocks P) end.

Definition equations (s : side) : unknown s -> Prop :=
  match s with
  | Primal => fun x => forall i, (i < constraints)%nat -> inner (real_blocks P) (A_of i) x = b_of i
  | Dual => fun y => True
  end.

(* What has to lie in the cone. *)
Definition image (s : side) : unknown s -> element :=
  match s with
  | Primal => fun x => x
  | Dual => fun y k i j => c_of P k i j - sum constraints (fun r => y r * A_of r k i j)
  end.

Definition objective (s : side) : unknown s -> R :=
  match s with
  | Primal => fun x => inner (real_blocks P) (c_of P) x
  | Dual => fun y => sum constraints (fun r => y r * b_of r)
  end.

(** The claims. *)

Variable s : side.

Definition feasible_point (x : unknown s) : Prop := equations s x /\ in_cone (cone s) (image s x).

Definition feasible : Prop := exists x, feasible_point x.
Definition strongly_feasible : Prop :=
  exists x, equations s x /\ in_relative_interior (cone s) (image s x).
Definition weakly_feasible : Prop := feasible /\ ~ strongly_feasible.

Definition comes_within (eps : R) : Prop :=
  exists x z, equations s x /\ in_cone (cone s) z /\ near (cone s) eps z (image s x).

Definition infeasible : Prop := ~ feasible.
Definition strongly_infeasible : Prop := exists eps, 0 < eps /\ ~ comes_within eps.
Definition weakly_infeasible : Prop := infeasible /\ forall eps, 0 < eps -> comes_within eps.

(* By how much the objective at x is better than v. *)
Definition gain (x : unknown s) (v : R) : R :=
  match s with Primal => v - objective s x | Dual => objective s x - v end.

Definition never_beats (v : R) : Prop := forall x, feasible_point x -> gain x v <= 0.
Definition approaches (v : R) : Prop :=
  forall eps, 0 < eps -> exists x, feasible_point x /\ - eps < gain x v.

(* The value is the infimum (Primal) or the supremum (Dual) over the feasible points. *)
Definition value_at_least (v : R) : Prop :=
  match s with Primal => never_beats v | Dual => approaches v end.
Definition value_at_most (v : R) : Prop :=
  match s with Primal => approaches v | Dual => never_beats v end.
Definition value_is (v : R) : Prop := never_beats v /\ approaches v.

Definition unbounded : Prop := forall v, exists x, feasible_point x /\ 0 < gain x v.
Definition attained : Prop := exists x, feasible_point x /\ never_beats (objective s x).

(* These two do not say whether there is a feasible point, or an optimal one. *)
Definition no_point_below (r : R) : Prop :=
  forall x, feasible_point x -> r <= element_size (cone s) (image s x).
Definition no_optimum_below (r : R) : Prop :=
  forall x, feasible_point x -> never_beats (objective s x) -> r <= element_size (cone s) (image s x).

End Claims.

(** The model: the problem as it was stated.  It has the feasible points of one side of the pair,
    and that side's objective, perhaps negated, plus an offset. *)

Record model_data :=
  { model_program : program; model_side : side; model_is_negated : bool; model_offset : Q }.
Record real_model :=
  { posed_program : real_program; posed_side : side; posed_is_negated : bool; posed_offset : R }.

Coercion model_in_reals (m : model_data) : real_model := {|
  posed_program := model_program m;
  posed_side := model_side m;
  posed_is_negated := model_is_negated m;
  posed_offset := Q2R (model_offset m)
|}.

Section Model.
Variable m : real_model.
Let P := posed_program m.
Let s := posed_side m.

Definition model_objective (x : unknown s) : R :=
  (if posed_is_negated m then - objective P s x else objective P s x) + posed_offset m.

Definition model_minimises : bool :=
  match s with Primal => negb (posed_is_negated m) | Dual => posed_is_negated m end.

Definition model_value_at_least (v : R) : Prop :=
  if model_minimises then forall x, feasible_point P s x -> v <= model_objective x
  else forall eps, 0 < eps -> exists x, feasible_point P s x /\ v - eps < model_objective x.

Definition model_value_at_most (v : R) : Prop :=
  if model_minimises then forall eps, 0 < eps -> exists x, feasible_point P s x /\ model_objective x < v + eps
  else forall x, feasible_point P s x -> model_objective x <= v.

Definition model_value_is (v : R) : Prop := model_value_at_least v /\ model_value_at_most v.

End Model.
