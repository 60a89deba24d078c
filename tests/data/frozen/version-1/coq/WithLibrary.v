(* Written by exactfr.  To know what is proved, read parts 1, 2 and 5.
   Coq checks parts 3 and 4, whose names stay inside their modules. *)

(** * 1. Definitions *)

From Coq Require Import Reals QArith Qreals List Bool Lra Lia FunctionalExtensionality.
Import ListNotations.
Open Scope R_scope.
From Exactfr Require Export Definitions.

(** * 2. The problem *)

(* Name: gap-both-unattained *)

Definition data_c : list datum :=
  [M 0 0 7 (-1 # 1); M 0 1 7 (-1 # 1); M 0 4 5 (1 # 2)].
Definition data_A0 : list datum :=
  [M 0 0 0 (-1 # 1); M 0 1 1 (-1 # 1)].
Definition data_A1 : list datum :=
  [M 0 2 2 (-1 # 1)].
Definition data_A2 : list datum :=
  [M 0 0 7 (-1 # 1); M 0 2 3 (-1 # 1)].
Definition data_A3 : list datum :=
  [M 0 3 3 (-1 # 1); M 0 4 4 (-1 # 1)].
Definition data_A4 : list datum :=
  [M 0 1 7 (-1 # 1); M 0 3 3 1].
Definition data_A5 : list datum :=
  [M 0 4 6 (-1 # 1)].
Definition data_A6 : list datum :=
  [M 0 5 6 (-1 # 1)].
Definition data_A7 : list datum :=
  [M 0 4 5 (1 # 2); M 0 5 5 (-1 # 1)].

Definition problem : program := {|
  blocks := [Psd 8];
  c_data := data_c;
  Ab_data := [(data_A0, 0%Q); (data_A1, 0%Q); (data_A2, 0%Q); (data_A3, (-1 # 1)%Q); (data_A4, 0%Q);
    (data_A5, (-2 # 1)%Q); (data_A6, (-2 # 1)%Q); (data_A7, 0%Q)]
|}.

(* The problem as it was stated minimises minus the dual objective, plus 1/2. *)

Definition model : model_data := {|
  model_program := problem;
  model_side := Dual;
  model_is_negated := true;
  model_offset := (1 # 2)%Q
|}.

(** * 3. Soundness: the same in every file *)

From Exactfr Require Soundness.

(** * 4. Witnesses *)

Module PrimalProof.
Import Soundness.
Local Open Scope Q_scope.

Definition units := unit_factors (blocks problem).

Definition reduction_0 : witness := {|
  weight := 0;
  vector := [[[1; 1; 0; 0; 0; 0; 0; 0]]];
  reason := {|
    margin := 0;
    exposing := [Square 1 0 [At 0 1]; Square 1 0 [At 1 1]; Square 1 0 [At 2 1]];
    remaining := [];
    crossing := [] |} |}.
Definition reduction_1 : witness := {|
  weight := 0;
  vector := [[[0; 0; 0; 0; (-1 # 1); 0; 0; 0]]];
  reason := {|
    margin := 0;
    exposing := [Square 1 0 [At 3 1]];
    remaining := [];
    crossing := [Cross 1 [At 7 (-1 # 1)]] |} |}.
Definition reduction : list witness := [reduction_0; reduction_1].
Lemma reduction_ok : chain problem Dual units [] reduction = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition bound : witness := {|
  weight := 1;
  vector := [[[0; 0; 1; 0; 0; 0; 0; 1]]];
  reason := {|
    margin := 0;
    exposing := [Square (2 # 2) 0 [At 5 1]];
    remaining := [];
    crossing := [Cross 1 [At 7 (-2 # 2)]; Cross 2 [At 3 (1 # 2)]; Cross 3 [At 2 (1 # 2)]] |} |}.
Lemma bound_ok : holds problem Dual units (exposed [] reduction) bound = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition unattained_steps_0 : witness := {|
  weight := 1;
  vector := [[[0; 0; 1; 0; 0; 0; 0; 1]]];
  reason := {|
    margin := 0;
    exposing := [Square (2 # 2) 0 [At 5 1]];
    remaining := [];
    crossing := [Cross 1 [At 7 (-2 # 2)]; Cross 2 [At 3 (1 # 2)]; Cross 3 [At 2 (1 # 2)]] |} |}.
Definition unattained_steps : list witness := [unattained_steps_0].
Lemma unattained_steps_ok : chain problem Dual units (exposed [] reduction) unattained_steps = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition unattained_farkas : witness := {|
  weight := 0;
  vector := [[[0; 0; 0; 0; 0; 0; (-1 # 1); 0]]];
  reason := {|
    margin := 0;
    exposing := [];
    remaining := [];
    crossing := [Cross 4 [At 6 (-1 # 1)]] |} |}.
Lemma unattained_farkas_ok : holds problem Dual units (exposed (exposed [] reduction) unattained_steps) unattained_farkas = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition point : witness := {|
  weight := (2 # 2);
  vector := table_of [M 0 4 4 (2 # 2); M 0 4 5 (1 # 2); M 0 4 6 (2 # 2); M 0 5 5 (1 # 2); M 0 5 6 (2 # 2);
    M 0 6 6 (18 # 2); M 0 7 7 (2 # 2)];
  reason := {|
    margin := 0;
    exposing := [Square (1 # 4) 0 [At 4 2; At 5 1; At 6 2]; Square (1 # 4) 0 [At 5 1; At 6 2];
    Square (28 # 4) 0 [At 6 1]; Square (4 # 4) 0 [At 7 1]];
    remaining := [];
    crossing := [] |} |}.
Lemma point_ok : holds problem Primal [] [] point = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition recession_0 : witness := {|
  weight := 0;
  vector := table_of [M 0 6 6 1; M 0 7 7 1];
  reason := {|
    margin := 0;
    exposing := [Square 1 0 [At 6 1]; Square 1 0 [At 7 1]];
    remaining := [];
    crossing := [] |} |}.
Definition recession : list witness := [recession_0].
Lemma recession_ok : chain problem Primal (map snd (exposing (reason point))) [] recession = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition limit : witness := {|
  weight := 1;
  vector := table_of [M 0 4 4 1; M 0 4 6 1; M 0 5 6 1];
  reason := {|
    margin := 0;
    exposing := [Square (2 # 2) 0 [At 4 1]];
    remaining := [];
    crossing := [Cross 0 [At 0 (1 # 2); At 1 (1 # 2); At 2 (-4 # 2)]] |} |}.
Lemma limit_ok : holds problem Primal (map snd (exposing (reason point))) (exposed [] recession) limit = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Lemma fact_0 : weakly_feasible problem Primal.
Proof.
  refine (weakly_feasible_by_step problem Primal units point reduction_0 (tl reduction) point_ok reduction_ok _).
  vm_cast_no_check (eq_refl true).
Qed.

Lemma fact_1 : never_beats problem Primal (Q2R 0).
Proof.
  refine (never_beats_by_bound problem Primal units reduction bound reduction_ok bound_ok 0 _).
  vm_cast_no_check (eq_refl true).
Qed.

Lemma fact_2 : approaches problem Primal (Q2R 0).
Proof.
  refine (approaches_by_limit problem Primal point recession limit point_ok recession_ok limit_ok 0 _).
  vm_cast_no_check (eq_refl true).
Qed.

Lemma fact_3 : ~ attained problem Primal.
Proof.
  refine (unattained_by_farkas problem Primal units 0 reduction unattained_steps unattained_farkas (conj fact_1 fact_2) reduction_ok unattained_steps_ok unattained_farkas_ok _).
  vm_cast_no_check (eq_refl true).
Qed.

End PrimalProof.

Module DualProof.
Import Soundness.
Local Open Scope Q_scope.

Definition units := unit_factors (blocks problem).

Definition reduction_0 : witness := {|
  weight := 0;
  vector := table_of [M 0 6 6 1; M 0 7 7 1];
  reason := {|
    margin := 0;
    exposing := [Square 1 0 [At 6 1]; Square 1 0 [At 7 1]];
    remaining := [];
    crossing := [] |} |}.
Definition reduction : list witness := [reduction_0].
Lemma reduction_ok : chain problem Primal units [] reduction = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition bound : witness := {|
  weight := (2 # 2);
  vector := table_of [M 0 1 7 (1 # 2); M 0 3 3 (2 # 2); M 0 4 6 (2 # 2); M 0 5 6 (2 # 2)];
  reason := {|
    margin := 0;
    exposing := [Square (2 # 2) 0 [At 3 1]];
    remaining := [];
    crossing := [Cross 0 [At 4 (2 # 2); At 5 (2 # 2)]; Cross 1 [At 1 (1 # 2)]] |} |}.
Lemma bound_ok : holds problem Primal units (exposed [] reduction) bound = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition unattained_steps_0 : witness := {|
  weight := (2 # 2);
  vector := table_of [M 0 1 7 (1 # 2); M 0 3 3 (2 # 2); M 0 4 6 (2 # 2); M 0 5 6 (2 # 2)];
  reason := {|
    margin := 0;
    exposing := [Square (2 # 2) 0 [At 3 1]];
    remaining := [];
    crossing := [Cross 0 [At 4 (2 # 2); At 5 (2 # 2)]; Cross 1 [At 1 (1 # 2)]] |} |}.
Definition unattained_steps : list witness := [unattained_steps_0].
Lemma unattained_steps_ok : chain problem Primal units (exposed [] reduction) unattained_steps = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition unattained_farkas : witness := {|
  weight := 0;
  vector := table_of [M 0 0 7 1; M 0 2 3 (-1 # 1)];
  reason := {|
    margin := 0;
    exposing := [];
    remaining := [];
    crossing := [Cross 1 [At 0 1]; Cross 2 [At 2 (-1 # 1)]] |} |}.
Lemma unattained_farkas_ok : holds problem Primal units (exposed (exposed [] reduction) unattained_steps) unattained_farkas = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition point : witness := {|
  weight := 1;
  vector := [[[1; 2; 1; 2; 1; 0; 0; 1]]];
  reason := {|
    margin := 0;
    exposing := [Square (2 # 2) 0 [At 0 1]; Square (2 # 2) 0 [At 1 1]; Square (1 # 2) 0 [At 2 2; At 3 1];
    Square (1 # 2) 0 [At 3 1]; Square (4 # 2) 0 [At 4 1]; Square (2 # 2) 0 [At 5 1]];
    remaining := [];
    crossing := [] |} |}.
Lemma point_ok : holds problem Dual [] [] point = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition recession_0 : witness := {|
  weight := 0;
  vector := [[[1; 1; 0; 0; 0; 0; 0; 0]]];
  reason := {|
    margin := 0;
    exposing := [Square 1 0 [At 0 1]; Square 1 0 [At 1 1]; Square 1 0 [At 2 1]];
    remaining := [];
    crossing := [] |} |}.
Definition recession : list witness := [recession_0].
Lemma recession_ok : chain problem Dual (map snd (exposing (reason point))) [] recession = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Definition limit : witness := {|
  weight := 1;
  vector := [[[0; 0; 1; 1; 1; 0; 0; 1]]];
  reason := {|
    margin := 0;
    exposing := [Square 1 0 [At 4 1]; Square 1 0 [At 5 1]];
    remaining := [];
    crossing := [Cross 2 [At 3 1]] |} |}.
Lemma limit_ok : holds problem Dual (map snd (exposing (reason point))) (exposed [] recession) limit = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Lemma fact_0 : weakly_feasible problem Dual.
Proof.
  refine (weakly_feasible_by_step problem Dual units point reduction_0 (tl reduction) point_ok reduction_ok _).
  vm_cast_no_check (eq_refl true).
Qed.

Lemma fact_1 : never_beats problem Dual (Q2R (-1 # 1)).
Proof.
  refine (never_beats_by_bound problem Dual units reduction bound reduction_ok bound_ok (-1 # 1) _).
  vm_cast_no_check (eq_refl true).
Qed.

Lemma fact_2 : approaches problem Dual (Q2R (-1 # 1)).
Proof.
  refine (approaches_by_limit problem Dual point recession limit point_ok recession_ok limit_ok (-1 # 1) _).
  vm_cast_no_check (eq_refl true).
Qed.

Lemma fact_3 : ~ attained problem Dual.
Proof.
  refine (unattained_by_farkas problem Dual units (-1 # 1) reduction unattained_steps unattained_farkas (conj fact_1 fact_2) reduction_ok unattained_steps_ok unattained_farkas_ok _).
  vm_cast_no_check (eq_refl true).
Qed.

Lemma in_model_value : model_value_is model (Q2R (3 # 2)).
Proof.
  refine (restated_value_is model (-1 # 1) (3 # 2) (conj fact_1 fact_2) _).
  vm_cast_no_check (eq_refl true).
Qed.

End DualProof.

(** * 5. Theorems *)

Theorem model_status : weakly_feasible problem Dual.
Proof. exact DualProof.fact_0. Qed.

(* About 1.5. *)
Theorem model_value : model_value_is model (3 / 2).
Proof. exact DualProof.in_model_value. Qed.

Theorem model_not_attained : ~ attained problem Dual.
Proof. exact DualProof.fact_3. Qed.

Theorem primal_status : weakly_feasible problem Primal.
Proof. exact PrimalProof.fact_0. Qed.

Theorem primal_value : value_is problem Primal 0.
Proof. exact (Soundness.at_integer (value_is problem Primal) _ (conj PrimalProof.fact_1 PrimalProof.fact_2)). Qed.

Theorem primal_not_attained : ~ attained problem Primal.
Proof. exact PrimalProof.fact_3. Qed.

Theorem dual_status : weakly_feasible problem Dual.
Proof. exact DualProof.fact_0. Qed.

Theorem dual_value : value_is problem Dual (-1).
Proof. exact (Soundness.at_integer (value_is problem Dual) _ (conj DualProof.fact_1 DualProof.fact_2)). Qed.

Theorem dual_not_attained : ~ attained problem Dual.
Proof. exact DualProof.fact_3. Qed.

(* Not stated here: primal face. *)

(* Not stated here: dual face. *)

(* Not stated here: dual singularity_degree. *)
