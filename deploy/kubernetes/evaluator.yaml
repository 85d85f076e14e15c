apiVersion: apps/v1
kind: Deployment
metadata: {name: evaluator}
spec:
  selector:
    matchLabels: {app: evaluator}
  template:
    metadata:
      labels: {app: evaluator}
    spec:
      containers:
        - name: evaluator
          image: comoga
          args: [comoga-evaluator]
          env:
            - {name: COMOGA_TOKEN, valueFrom: {secretKeyRef: {name: secrets, key: COMOGA_TOKEN}}}
            - {name: COMOGA_METRICS_TOKEN, valueFrom: {secretKeyRef: {name: secrets, key: COMOGA_METRICS_TOKEN}}}
          ports:
            - {name: grpc, containerPort: 50052}
            - {name: http, containerPort: 9151}
          # One core each: a small call is mostly Python, which a second core would not speed up.
          resources:
            requests: {cpu: "1", memory: 1536Mi}
            limits: {cpu: "1", memory: 4Gi}
---
# Headless, so that callers see every replica and balance each call. A cluster IP would balance connections.
apiVersion: v1
kind: Service
metadata: {name: evaluator}
spec:
  clusterIP: None
  selector: {app: evaluator}
  ports:
    - {name: grpc, port: 50052}
    - {name: http, port: 9151}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {name: evaluator}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: evaluator}
  minReplicas: 2
  maxReplicas: 32
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: evaluator}
spec:
  maxUnavailable: 25%
  selector:
    matchLabels: {app: evaluator}
