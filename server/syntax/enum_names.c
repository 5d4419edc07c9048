#include "syntax/enum_names.h"

#include "mabrrt.h"

const char *const shape_names[] = {
    [MABRRT_SHAPE_BOX] = "box",           [MABRRT_SHAPE_SPHERE] = "sphere",
    [MABRRT_SHAPE_CYLINDER] = "cylinder", [MABRRT_SHAPE_POLYGON] = "polygon",
    [MABRRT_SHAPE_MESH] = "mesh",         NULL,
};

const char *const activation_names[] = {
    [MABRRT_ACTIVATION_LINEAR] = "linear",
    [MABRRT_ACTIVATION_RELU] = "relu",
    [MABRRT_ACTIVATION_TANH] = "tanh",
    [MABRRT_ACTIVATION_SIGMOID] = "sigmoid",
    [MABRRT_ACTIVATION_SILU] = "silu",
    [MABRRT_ACTIVATION_ELU] = "elu",
    [MABRRT_ACTIVATION_SOFTPLUS] = "softplus",
    [MABRRT_ACTIVATION_LEAKY_RELU] = "leaky_relu",
    [MABRRT_ACTIVATION_GELU] = "gelu",
    [MABRRT_ACTIVATION_GELU_TANH] = "gelu_tanh",
    NULL,
};

const char *const prediction_names[] = {
    [MABRRT_PREDICTS_DERIVATIVES] = "derivatives",
    [MABRRT_PREDICTS_DIFFERENCES] = "differences",
    [MABRRT_PREDICTS_NEXT_STATE] = "next_state",
    NULL,
};

const char *const quadrature_names[] = {
    [MABRRT_QUADRATURE_EXACT] = "exact",
    [MABRRT_QUADRATURE_ENDPOINTS] = "endpoints",
    NULL,
};

const char *const joint_type_names[] = {
    [MABRRT_JOINT_FIXED] = "fixed",
    [MABRRT_JOINT_REVOLUTE] = "revolute",
    [MABRRT_JOINT_CONTINUOUS] = "continuous",
    [MABRRT_JOINT_PRISMATIC] = "prismatic",
    NULL,
};

const char *const payload_model_names[] = {
    [MABRRT_PAYLOAD_PAPER] = "paper",
    [MABRRT_PAYLOAD_STIFFNESS] = "stiffness",
    [MABRRT_PAYLOAD_IDENTITY] = "identity",
    [MABRRT_PAYLOAD_INVERSE_INERTIA] = "inverse_inertia",
    NULL,
};

const char *const violation_names[] = {
    [MABRRT_VIOLATION_NONE] = "none",
    [MABRRT_VIOLATION_START] = "start",
    [MABRRT_VIOLATION_DURATION] = "duration",
    [MABRRT_VIOLATION_CONTROL_BOUNDS] = "control_bounds",
    [MABRRT_VIOLATION_STATE_BOUNDS] = "state_bounds",
    [MABRRT_VIOLATION_COLLISION] = "collision",
    [MABRRT_VIOLATION_DYNAMICS] = "dynamics",
    [MABRRT_VIOLATION_GOAL] = "goal",
    [MABRRT_VIOLATION_COST] = "cost",
    NULL,
};

const char *const algorithm_names[] = {
    [MABRRT_ALGORITHM_MAB_RRT] = "mab-rrt",
    [MABRRT_ALGORITHM_MAB_RRT_PAPER] = "mab-rrt-paper",
    [MABRRT_ALGORITHM_AO_RRT] = "ao-rrt",
    NULL,
};

const char *const bandit_names[] = {
    [MABRRT_BANDIT_KF_MANB] = "kf-manb",
    [MABRRT_BANDIT_UCB1] = "ucb1",
    [MABRRT_BANDIT_THOMPSON] = "thompson",
    [MABRRT_BANDIT_FIXED] = "fixed",
    NULL,
};

const char *const warmup_names[] = {
    [MABRRT_WARMUP_BASELINE] = "baseline",
    [MABRRT_WARMUP_BANDIT] = "bandit",
    NULL,
};

const char *const cluster_aim_names[] = {
    [MABRRT_AIM_CHILD] = "child",
    [MABRRT_AIM_TARGET] = "target",
    NULL,
};

const char *const clustering_names[] = {
    [MABRRT_CLUSTERING_BACKGROUND] = "background",
    [MABRRT_CLUSTERING_INLINE] = "inline",
    NULL,
};

const char *const simd_names[] = {
    [MABRRT_SIMD_AUTO] = "auto",     [MABRRT_SIMD_SCALAR] = "scalar", [MABRRT_SIMD_AVX2] = "avx2",
    [MABRRT_SIMD_AVX512] = "avx512", [MABRRT_SIMD_NEON] = "neon",     NULL,
};

const char *const status_names[] = {
    [MABRRT_STATUS_QUEUED] = "queued",     [MABRRT_STATUS_RUNNING] = "running",
    [MABRRT_STATUS_FINISHED] = "finished", [MABRRT_STATUS_CANCELLED] = "cancelled",
    [MABRRT_STATUS_FAILED] = "failed",     NULL,
};

const char *const stop_reason_names[] = {
    [MABRRT_STOP_NONE] = "none",
    [MABRRT_STOP_SECONDS] = "seconds",
    [MABRRT_STOP_ITERATIONS] = "iterations",
    [MABRRT_STOP_STEPS] = "steps",
    [MABRRT_STOP_SOLUTIONS] = "solutions",
    [MABRRT_STOP_TARGET_COST] = "target_cost",
    [MABRRT_STOP_STALL_SECONDS] = "stall_seconds",
    [MABRRT_STOP_OPTIMAL] = "optimal",
    [MABRRT_STOP_CANCELLED] = "cancelled",
    [MABRRT_STOP_SERVER_LIMIT] = "server_limit",
    [MABRRT_STOP_MEMORY] = "memory",
    [MABRRT_STOP_ERROR] = "error",
    [MABRRT_STOP_INFEASIBLE] = "infeasible",
    [MABRRT_STOP_DEADLINE] = "deadline",
    NULL,
};
