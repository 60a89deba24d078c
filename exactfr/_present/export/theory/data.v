(** A program and a model, with their data as numbers that Coq can compute with. *)

Record data := {
  stated :> real_program;
  c_table : table;
  A_table : nat -> table;
  b_number : nat -> number;
  c_table_ok : real c_table = c_of stated;
  A_table_ok : forall i, real (A_table i) = A_of stated i;
  b_number_ok : forall i, to_R (b_number i) = b_of stated i
}.

Record model_numbers := { posed :> real_model; offset : number; offset_ok : to_R offset = posed_offset posed }.

(* From lists of data of any kind E, and of right-hand sides of any kind B. *)
Section Listed.
Context {E B : Type} (real_term : E -> element) (term : E -> table) (real_side : B -> R) (side : B -> number).
Hypothesis term_ok : forall e, real (term e) = real_term e.
Hypothesis side_ok : forall b, to_R (side b) = real_side b.
Variables (P : real_program) (c : list E) (Ab : list (list E * B)).
Hypothesis c_is : c_of P = sum_of (map real_term c).
Hypothesis Ab_is : Ab_of P = map (fun Ab => (sum_of (map real_term (fst Ab)), real_side (snd Ab))) Ab.

Definition listed_A (i : nat) : table :=
  match nth_error Ab i with Some (A, _) => total (map term A) | None => [] end.
Definition listed_b (i : nat) : number := match nth_error Ab i with Some (_, b) => side b | None => whole 0 end.

Lemma terms_ok es : real (total (map term es)) = sum_of (map real_term es).
Proof. rewrite total_ok, map_map, (map_ext _ _ term_ok). reflexivity. Qed.

Lemma listed_ok i : (real (listed_A i), to_R (listed_b i)) = nth i (Ab_of P) (sum_of [], 0).
Proof.
  unfold listed_A, listed_b. rewrite Ab_is. clear Ab_is. revert i.
  induction Ab as [|[A b] rest IH]; intros [|i]; cbn [nth nth_error map fst snd]; auto;
    f_equal; auto using terms_ok, whole_ok; apply (terms_ok []).
Qed.

Definition listed : data := {|
  stated := P;
  c_table_ok := eq_trans (terms_ok c) (eq_sym c_is);
  A_table_ok i := f_equal fst (listed_ok i) : real (listed_A i) = _;
  b_number_ok i := f_equal snd (listed_ok i) : to_R (listed_b i) = _
|}.

End Listed.

Definition datum_table (d : datum) : table :=
  match d with M k i j q => mirrored k i j (of_Q q) | V k i q => in_column k i (of_Q q) end.

Lemma datum_table_ok d : real (datum_table d) = datum_at d.
Proof. destruct d; cbn [datum_table]; rewrite ?mirrored_ok, ?in_column_ok, of_Q_ok; reflexivity. Qed.

Definition table_of (ds : list datum) : table := total (map datum_table ds).

Definition rational_data (P : program) : data :=
  listed datum_at datum_table Q2R of_Q datum_table_ok of_Q_ok P (c_data P) (Ab_data P) eq_refl eq_refl.

Definition rational_model (m : model_data) : model_numbers :=
  {| posed := m; offset := of_Q (model_offset m); offset_ok := of_Q_ok _ |}.
