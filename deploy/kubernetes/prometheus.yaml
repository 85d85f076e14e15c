apiVersion: apps/v1
kind: StatefulSet
metadata: {name: prometheus}
spec:
  serviceName: prometheus
  replicas: 1
  selector:
    matchLabels: {app: prometheus}
  template:
    metadata:
      labels: {app: prometheus}
    spec:
      containers:
        - name: prometheus
          image: prom/prometheus:v3.5.0
          args:
            - --config.file=/etc/prometheus/prometheus.yml
            - --storage.tsdb.path=/prometheus
            - --storage.tsdb.retention.size=8GB
          ports:
            - {name: http, containerPort: 9090}
          readinessProbe:
            httpGet: {path: /-/ready, port: http}
          livenessProbe:
            httpGet: {path: /-/healthy, port: http}
            periodSeconds: 20
            timeoutSeconds: 10
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 1Gi}
          volumeMounts:
            - {name: metrics, mountPath: /prometheus}
            - {name: settings, mountPath: /etc/prometheus}
            - {name: token, mountPath: /run/secrets}
      volumes:
        - {name: settings, configMap: {name: prometheus}}
        - name: token
          secret:
            secretName: secrets
            items: [{key: COMOGA_METRICS_TOKEN, path: token}]
  volumeClaimTemplates:
    - metadata: {name: metrics}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: v1
kind: Service
metadata: {name: prometheus}
spec:
  clusterIP: None
  selector: {app: prometheus}
  ports:
    - {name: http, port: 9090}
